import type { Value } from "../../../bytes/value.ts";
import { unpackReal } from "../../kernels/real.ts";

/** Reads a REAL into `value`. Returns false for a form that EmBER does not allow. */
export function readReal(bytes: Uint8Array, start: number, end: number, value: Value): boolean {
  const real = unpackReal(bytes, start, end);
  value.setReal(real === false ? 0 : real);
  return real !== false;
}

/** Gives a REAL of three bytes a zero before its mantissa, and returns its end. */
export function padReal(bytes: Uint8Array, start: number, end: number): number {
  if (end - start !== 3) return end;
  bytes[end] = bytes[end - 1];
  bytes[end - 1] = 0;
  return end + 1;
}
