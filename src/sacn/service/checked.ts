import { DefinitionError } from "../../device/definition/element.ts";

/** Runs the engines' own checks on options, and makes what they throw a mistake at `place`. */
export function checked<Result>(place: string, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    if (error instanceof DefinitionError) throw error;
    throw new DefinitionError(place, (error as Error).message);
  }
}
