import type { Figure } from "./benchmark.ts";

const ROUNDS = 25;
const BATCH_MICROSECONDS = 20_000;

/** One operation. A promise that it returns is waited for. */
export type Work = () => unknown;

/** Processor time, which other programs disturb far less than they do the time of day. */
async function timeBatch(work: Work, calls: number): Promise<number> {
  const before = process.cpuUsage();
  for (let call = 0; call < calls; call++) {
    const result = work();
    if (result instanceof Promise) await result;
  }
  const { user, system } = process.cpuUsage(before);
  return Math.max(user + system, 1) / calls;
}

/** Runs batches of each in turn, and gives the microseconds of a call in the best of each. */
export async function bestTimes(works: readonly Work[], rounds = ROUNDS): Promise<number[]> {
  const best = works.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    for (const [index, work] of works.entries()) {
      const calls = Math.max(1, Math.ceil(BATCH_MICROSECONDS / best[index]));
      best[index] = Math.min(best[index], await timeBatch(work, calls));
    }
  }
  return best;
}

export function rounded(number: number): number {
  return Number(number.toPrecision(3));
}

/** How many times faster `ours` is. One call gets through `amount`, of which `unit` is the rate. */
export async function race(ours: Work, peer: Work, amount: number, unit: string): Promise<Figure> {
  const times = await bestTimes([ours, peer]);
  const [our, their] = times.map((time) => rounded((1e6 * amount) / time).toLocaleString("en"));
  return { value: rounded(times[1] / times[0]), detail: `${our} against ${their} ${unit}` };
}

/** For work that no peer does, and so has no fair ratio. */
export async function rate(work: Work, amount: number, unit: string): Promise<Figure> {
  const [time] = await bestTimes([work]);
  return { value: rounded((1e6 * amount) / time), detail: unit };
}
