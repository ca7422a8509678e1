import { dataBytes } from "../support/memory.ts";
import { type Grammar, mutant, stretched } from "./mutation.ts";
import { Random } from "./random.ts";

/** A parser, or a running device, that lives through a whole run. Both methods throw on a fault. */
export interface Subject {
  /** Returns whether it was taken for a good message. */
  take(input: Uint8Array, random: Random): boolean | Promise<boolean>;
  /** Shows that a good message is still handled. */
  prove(): unknown;
  close?(): void;
}

export interface Target {
  readonly name: string;
  readonly grammar: Grammar;
  /** How many inputs the short run gives it. */
  readonly quick: number;
  /** The inputs between two proofs: 1 unless given. */
  readonly batch?: number;
  open(): Subject;
}

const SIZES = [4096, 32_768, 262_144];
/** Linear work takes 8 times as long at the next size, and quadratic 64. This lies between. */
const MAX_SLOWDOWN = 24;
/** Every time is the least of this many, since the first can include compiling or a collection. */
const TIMINGS = 3;
/** Below this, the collector and the compiler decide the time. */
const NOISE_MS = 10;

export function check(holds: unknown, invariant: string): asserts holds {
  if (!holds) throw new Error(`It does not hold that ${invariant}.`);
}

/** Runs `parse`. Gives undefined if it throws an error that `isDeclared`. */
export function attempt<Result>(parse: () => Result, isDeclared: (error: any) => boolean) {
  try {
    return parse();
  } catch (error) {
    if (isDeclared(error)) return undefined;
    throw error;
  }
}

/** An error that our code threw on purpose, as a `TypeError` or a `RangeError` is not. */
export const isPlainError = (error) => error.constructor === Error;

/** Where to split an input: nowhere, at every byte, or into pieces of some size. */
export const pieceSize = (random: Random) => random.pick([1, 2, 7, 64, 1 << 20, 1 << 20]);

function failure(place: string, input: Uint8Array, cause: unknown): Error {
  const shown = Buffer.from(input.subarray(0, 2000)).toString("hex");
  return new Error(`${place}, of ${input.length} bytes: ${shown}`, { cause });
}

/** With `weigh`, `growth` is the memory that has been added since the first tenth of the run. */
export async function fuzz(target: Target, seed: number, inputs: number, weigh = false) {
  const { grammar, batch = 1 } = target;
  const random = new Random(seed);
  const subject = target.open();
  let accepted = 0;
  let first = 0;
  try {
    for (let count = 1; count <= inputs; count++) {
      const input = mutant(random, grammar);
      try {
        if (await subject.take(input, random)) accepted++;
        if (count % batch === 0) await subject.prove();
      } catch (error) {
        throw failure(`Input ${count} of seed ${seed}`, input, error);
      }
      if (weigh && count === Math.ceil(inputs / 10)) first = await dataBytes();
    }
    return { accepted, growth: weigh ? (await dataBytes()) - first : 0 };
  } finally {
    subject.close?.();
  }
}

/**
 * Stretches messages, and fails if the time grows much faster than the size in two steps running.
 * One step proves nothing, since the shorter message may have been refused at its first byte.
 */
export async function checkLinear(target: Target, seed: number, shapes: number) {
  const subject = target.open();
  const seeds = new Random(seed);

  async function timeOf(input: Uint8Array, shape: number): Promise<number> {
    const before = process.cpuUsage();
    await subject.take(input, new Random(shape));
    const { user, system } = process.cpuUsage(before);
    await subject.prove();
    return (user + system) / 1000;
  }

  try {
    for (let count = 1; count <= shapes; count++) {
      const shape = seeds.word();
      const times: number[] = [];
      for (const size of SIZES) {
        const input = stretched(new Random(shape), target.grammar, size);
        try {
          const allowed = NOISE_MS + MAX_SLOWDOWN * (times.at(-1) ?? -Infinity);
          let time = Infinity;
          for (let left = TIMINGS; left > 0; left--)
            time = Math.min(time, await timeOf(input, shape));
          times.push(time);
          if (times.at(-1)! <= allowed) break;
          check(times.length < SIZES.length, `time is linear: ${times.join(", ")} ms`);
        } catch (error) {
          throw failure(`Stretched input ${count} of seed ${seed}`, input, error);
        }
      }
    }
  } finally {
    subject.close?.();
  }
}
