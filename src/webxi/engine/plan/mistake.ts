import { DefinitionError } from "../../../device/definition/element.ts";

export const SERVICE = "webxi";

export function mistake(problem: string): never {
  throw new DefinitionError(SERVICE, problem);
}

export function requireWhole(option: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  return mistake(`${option} is ${value}. Give a whole number from ${least} to ${most}.`);
}
