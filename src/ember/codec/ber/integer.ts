import type { Value } from "../../../bytes/value.ts";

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
