// A RELATIVE-OID is a list of numbers of up to 31 bits, each in groups of seven.

import { NONE } from "../../bytes/bit-set.ts";

export const MAX_OID_NUMBER_BYTES = 5;

const MORE = 0x80;
const GROUP_BITS = 0x7f;

/**
 * Fills `numbers` and returns how many there are. Returns `NONE` if they are malformed or too many,
 * or would change one of the first `kept`.
 */
export function readOid(
  bytes: Uint8Array,
  start: number,
  end: number,
  numbers: Int32Array,
  kept = 0,
): number {
  let count = 0;
  let number = 0;
  for (let index = start; index < end; index++) {
    if (number >> 24 !== 0 || count === numbers.length) return NONE;
    const byte = bytes[index];
    number = (number << 7) | (byte & GROUP_BITS);
    if (byte < MORE) {
      if (count < kept && numbers[count] !== number) return NONE;
      numbers[count++] = number;
      number = 0;
    }
  }
  return end > start && bytes[end - 1] >= MORE ? NONE : count;
}

export function oidNumberSize(number: number): number {
  return number < MORE ? 1 : Math.ceil((32 - Math.clz32(number)) / 7);
}

/** Writes one number of the list, and returns its end. */
export function writeOidNumber(number: number, bytes: Uint8Array, at: number): number {
  for (let shift = 7 * (oidNumberSize(number) - 1); shift > 0; shift -= 7) {
    bytes[at++] = MORE | (number >> shift);
  }
  bytes[at] = number & GROUP_BITS;
  return at + 1;
}
