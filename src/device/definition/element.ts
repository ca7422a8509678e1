import { whole } from "../../bytes/whole.ts";
import type { FunctionDefinition } from "./function.ts";
import type { MatrixDefinition } from "./matrix.ts";
import type { NodeDefinition, PoolDefinition, TemplateDefinition } from "./node.ts";
import type { ParameterDefinition } from "./parameter.ts";
import type { SequenceDefinition } from "./sequence.ts";

/** Options that every element takes. */
export interface ElementOptions {
  /**
   * Pins the number by which control systems address the element. By default it is one more than
   * that of the element before, starting at 1.
   */
  readonly number?: number;
  /** The name that people see. */
  readonly description?: string;
  /** The schemas that the element follows, in reverse domain notation. */
  readonly schemas?: readonly string[];
}

/** What `instance` adds to the definition that it copies. */
export interface Templated {
  readonly template?: TemplateDefinition;
}

/** Anything that can stand in a tree. */
export type ElementDefinition =
  | NodeDefinition
  | ParameterDefinition
  | MatrixDefinition
  | FunctionDefinition
  | PoolDefinition
  | SequenceDefinition
  | TemplateDefinition;

/** Elements by name. */
export type Children = Readonly<Record<string, ElementDefinition>>;

/** Parameters by name. */
export type ParameterSet = Readonly<Record<string, ParameterDefinition>>;

/** No elements. */
export type Empty = Record<never, never>;

/** Every path in a tree, such as `"lights/house"`. */
export type PathOf<Tree> = {
  [Name in keyof Tree & string]:
    | Name
    | (Tree[Name] extends { readonly kind: "node"; readonly children: infer Nested }
        ? string extends keyof Nested
          ? `${Name}/${string}`
          : `${Name}/${PathOf<Nested>}`
        : never);
}[keyof Tree & string];

/** A mistake in a device's definition. The message names the place and the remedy. */
export class DefinitionError extends Error {
  constructor(place: string, problem: string) {
    super(`${place}: ${problem}`);
  }
}

/** Runs checks on options, and makes what they throw a mistake at `place`. */
export function checked<Result>(place: string, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    if (error instanceof DefinitionError) throw error;
    throw new DefinitionError(place, (error as Error).message);
  }
}

/** Like `whole`, for an option at a place in a definition. */
export function wholeOption(
  place: string,
  name: string,
  value: number,
  least: number,
  most: number,
): number {
  return checked(place, () => whole(name, value, least, most));
}
