// How BER spells tags, integers, RELATIVE-OIDs and reals.

import type { Value } from "../../../bytes/value.ts";
import { CONSTRUCTED, CONTINUED, GROUP_BITS } from "../../kernels/constants.ts";
import { unpackReal } from "../../kernels/real.ts";

export { CLASS_BITS, CONSTRUCTED, INDEFINITE, NUMBER_BITS } from "../../kernels/constants.ts";
export { Universal } from "../../kernels/constants.ts";
export { readOid } from "../../kernels/oid.ts";

/** Reads two's complement into `value`. Returns false if it is empty or needs over 64 bits. */
export function readInteger(bytes: Uint8Array, start: number, end: number, value: Value): boolean {
  if (start === end) return false;
  let low = (bytes[start] << 24) >> 24;
  let high = low >> 31;
  while (++start < end) {
    if (high >> 23 !== high >> 31) return false;
    high = (high << 8) | (low >>> 24);
    low = (low << 8) | bytes[start];
  }
  value.setHalves(high, low);
  return true;
}

/** X.690 §8.3.2: the fewest bytes in which the first nine bits are not all the same. */
export function integerSize(high: number, low: number): number {
  const sign = high >> 31;
  const bits = high === sign ? 32 - Math.clz32(low ^ sign) : 64 - Math.clz32(high ^ sign);
  return (bits >> 3) + 1;
}

/** Writes the lowest `size` bytes of an integer at `at`, and returns their end. */
export function writeInteger(
  high: number,
  low: number,
  size: number,
  bytes: Uint8Array,
  at: number,
): number {
  while (size > 4) bytes[at++] = high >> (8 * (--size - 4));
  while (size > 0) bytes[at++] = low >> (8 * --size);
  return at;
}

/** A RELATIVE-OID is a list of numbers of up to 31 bits, each in groups of seven. */
export const MAX_OID_NUMBER_BYTES = 5;

export function oidNumberSize(number: number): number {
  return number < CONTINUED ? 1 : Math.ceil((32 - Math.clz32(number)) / 7);
}

/** Writes one number of the list, and returns its end. */
export function writeOidNumber(number: number, bytes: Uint8Array, at: number): number {
  for (let shift = 7 * (oidNumberSize(number) - 1); shift > 0; shift -= 7) {
    bytes[at++] = CONTINUED | (number >> shift);
  }
  bytes[at] = number & GROUP_BITS;
  return at + 1;
}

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

export function application(number: number): number {
  return 0x40 | CONSTRUCTED | number;
}

export function context(number: number): number {
  return 0x80 | CONSTRUCTED | number;
}
