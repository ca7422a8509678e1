// Second-order filter sections, and the sums that turn a signal into a level.

import { NEGLIGIBLE } from "./constants.ts";

/**
 * Runs `source[start, end)` through the section at `at`, into the start of `target`. A section is
 * b0, b1, b2, a1 and a2, then two numbers of state.
 */
export function filterSection(
  sections: Float64Array,
  at: number,
  source: Int32Array | Float64Array,
  start: number,
  end: number,
  target: Float64Array,
): void {
  const b0 = sections[at];
  const b1 = sections[at + 1];
  const b2 = sections[at + 2];
  const a1 = sections[at + 3];
  const a2 = sections[at + 4];
  let first = sections[at + 5];
  let second = sections[at + 6];
  for (let index = start; index < end; index++) {
    const input = source[index];
    const output = b0 * input + first;
    first = b1 * input - a1 * output + second;
    second = b2 * input - a2 * output;
    target[index - start] = output;
  }
  sections[at + 5] = Math.abs(first) < NEGLIGIBLE ? 0 : first;
  sections[at + 6] = Math.abs(second) < NEGLIGIBLE ? 0 : second;
}

export function sumOfSquares(samples: Float64Array, count: number): number {
  let sum = 0;
  for (let index = 0; index < count; index++) sum += samples[index] * samples[index];
  return sum;
}

export function largestMagnitude(samples: Float64Array, count: number): number {
  let largest = 0;
  for (let index = 0; index < count; index++) largest = Math.max(largest, Math.abs(samples[index]));
  return largest;
}

/** Continues an exponential average of the squares, in which each new one has this `weight`. */
export function averageOfSquares(
  samples: Float64Array,
  count: number,
  previous: number,
  weight: number,
): number {
  let average = previous;
  for (let index = 0; index < count; index++) {
    average += weight * (samples[index] * samples[index] - average);
  }
  return average < NEGLIGIBLE ? 0 : average;
}
