// Lists of numbers such as `1-8,12`, and levels such as `1-8=255`.

import { InvalidArgumentError } from "commander";
import { MAX_SLOTS } from "../../../src/sacn/codec/layout.ts";
import { UsageError } from "../errors.ts";

const FULL = 255;

function readList(text: string, max: number): number[] | undefined {
  const numbers = new Set<number>();
  for (const part of text.split(",")) {
    const match = /^(\d+)(?:-(\d+))?$/.exec(part);
    const first = Number(match?.[1]);
    const last = Number(match?.[2] ?? first);
    if (!(first >= 1 && first <= last && last <= max)) return undefined;
    for (let number = first; number <= last; number++) numbers.add(number);
  }
  return [...numbers];
}

/** A parser for an option that lists numbers from 1 to `max`. */
export function numberList(max: number): (text: string) => number[] {
  return (text) => {
    const numbers = readList(text, max);
    if (numbers) return numbers;
    throw new InvalidArgumentError(`Give numbers from 1 to ${max}, such as 1-8,12.`);
  };
}

/** The reverse of `numberList`, for ascending numbers. */
export function formatList(numbers: readonly number[]): string {
  const runs: [number, number][] = [];
  for (const number of numbers) {
    const run = runs.at(-1);
    if (run?.[1] === number - 1) run[1] = number;
    else runs.push([number, number]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(",");
}

function readLevel(text: string): number {
  const [, digits, percent] = /^(\d+)(%?)$/.exec(text) ?? [];
  return percent ? Math.round((Number(digits) * FULL) / 100) : Number(digits);
}

/** Reads `SLOTS=LEVEL` terms into a level for each slot named. A later term wins. */
export function parseLevels(terms: readonly string[]): Map<number, number> {
  const levels = new Map<number, number>();
  // A comma after a level starts the next term.
  for (const term of terms.flatMap((text) => text.split(/(?<==\d+%?),/))) {
    const [, list = "", value = ""] = /^(.*)=(.*)$/.exec(term) ?? [];
    const slots = readList(list, MAX_SLOTS);
    const level = readLevel(value);
    if (!slots || !(level <= FULL)) {
      throw new UsageError(
        `"${term}" sets no level. Give slots from 1 to 512 and a level from 0 to 255, ` +
          "such as 1-8=255 or 9,12=50%.",
      );
    }
    for (const slot of slots) levels.set(slot, level);
  }
  return levels;
}
