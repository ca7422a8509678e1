// A 64-bit integer travels as a signed high half and an unsigned low half, because every operation
// on a bigint allocates.

const HALF = 2 ** 32;

export function highHalf(integer: number): number {
  return Math.floor(integer / HALF) | 0;
}

export function lowHalf(integer: number): number {
  return integer >>> 0;
}

/** The nearest double, which is exact up to 2^53. */
export function joinHalves(high: number, low: number): number {
  return high * HALF + low;
}

/** Negative, zero or positive as the first integer is below, at or above the second. */
export function compareHalves(
  high: number,
  low: number,
  otherHigh: number,
  otherLow: number,
): number {
  return high === otherHigh ? low - otherLow : high - otherHigh;
}
