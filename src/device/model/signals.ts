import { NONE } from "../../bytes/bit-set.ts";
import { isWholeIn } from "../../bytes/whole.ts";

/** The targets or the sources of a matrix. */
export interface Signals {
  readonly count: number;
  /** In rising order. Absent if each signal's number is its index. */
  readonly numbers: readonly number[] | undefined;
}

export function signalNumber(signals: Signals, index: number): number {
  return signals.numbers ? signals.numbers[index] : index;
}

/** The index of the signal with this number, or `NONE`. */
export function signalIndex(signals: Signals, number: number): number {
  const { count, numbers } = signals;
  if (!numbers) return isWholeIn(number, 0, count - 1) ? number : NONE;
  let low = 0;
  let high = count - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (numbers[middle] < number) low = middle + 1;
    else high = middle;
  }
  return numbers[low] === number ? low : NONE;
}
