import { DefinitionError } from "../../../device/definition/element.ts";

export const SERVICE = "webxi";

export function mistake(problem: string): never {
  throw new DefinitionError(SERVICE, problem);
}
