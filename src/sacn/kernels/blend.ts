import { FULL_WEIGHT } from "./constants.ts";

/**
 * Crossfades `from[start, end)` towards the bytes at the start of `to`, by `weight` from 0 to 256,
 * and puts the result at the start of `target`.
 */
export function blend(
  from: Uint8Array,
  start: number,
  end: number,
  to: Uint8Array,
  weight: number,
  target: Uint8Array,
): void {
  for (let index = 0; index < end - start; index++) {
    target[index] = (from[start + index] * (FULL_WEIGHT - weight) + to[index] * weight + 128) >> 8;
  }
}
