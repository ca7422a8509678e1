import type { ParameterShape } from "../../../device/model/shape.ts";

/** A name that the Dictionary group tells peers. */
export interface Term {
  readonly descriptor: number;
  /** In UTF-8. */
  readonly name: Uint8Array;
  /** Whether only those who have the password learn of it. */
  readonly secret: boolean;
  /** Absent for a group. */
  readonly field?: BoundField;
}

/** How a parameter, an argument or a result travels in a data object. */
export interface BoundField {
  readonly descriptor: number;
  readonly shape: ParameterShape;
  readonly length: number;
  readonly signed: boolean;
  /** A real travels as a whole number, this many times its value. */
  readonly scale: number;
}
