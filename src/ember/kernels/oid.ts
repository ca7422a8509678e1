import { CONTINUED, GROUP_BITS, MALFORMED } from "./constants.ts";

/**
 * Reads a RELATIVE-OID into `numbers`, and returns how many there are. Returns -1 if they are
 * malformed or too many, or would change one of the first `kept`.
 */
export function readOid(
  bytes: Uint8Array,
  start: number,
  end: number,
  numbers: Int32Array,
  kept = 0,
): number {
  if (start < end && (start < 0 || end > bytes.length)) return MALFORMED;
  let count = 0;
  let number = 0;
  let byte = 0;
  for (let index = start; index < end; index++) {
    if (number >> 24 !== 0 || count === numbers.length) return MALFORMED;
    byte = bytes[index];
    number = (number << 7) | (byte & GROUP_BITS);
    if (byte < CONTINUED) {
      if (count < kept && numbers[count] !== number) return MALFORMED;
      numbers[count++] = number;
      number = 0;
    }
  }
  return byte < CONTINUED ? count : MALFORMED;
}
