// A RELATIVE-OID is a list of numbers of up to 31 bits, each in groups of seven.

export { readOid } from "../../kernels/oid.ts";

export const MAX_OID_NUMBER_BYTES = 5;

const MORE = 0x80;
const GROUP_BITS = 0x7f;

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
