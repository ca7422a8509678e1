import { report } from "../../../tools/xs/meter.ts";
import { burst, hangUp } from "./burst.ts";
import { clock, leapTo, running } from "./studio.ts";

declare function collect(): void;
declare function slotsInUse(): number;
declare function chunkBytesInUse(): number;

const DAYS = 50;
const BURSTS_A_DAY = 6;
const INTERVAL = 86_400_000 / BURSTS_A_DAY;
/** A burst is under way at each of these, where a count of 32 bits would wrap. */
const WRAPS = [2 ** 31, 2 ** 32];

/** Two numbers for each weighing, in room that is taken before the first. */
const weights = new Int32Array(2 * (1 + DAYS));

function weigh(index: number): void {
  collect();
  weights[2 * index] = slotsInUse();
  weights[2 * index + 1] = chunkBytesInUse();
}

function live(): void {
  clock.advance(1000);
  weigh(0);
  for (let round = 1; round <= BURSTS_A_DAY * DAYS; round++) {
    const wrap = WRAPS.find((time) => Math.round(time / INTERVAL) === round);
    leapTo(wrap ? wrap - 3000 : round * INTERVAL);
    burst(round);
    if (round % BURSTS_A_DAY !== 0) continue;
    hangUp();
    weigh(round / BURSTS_A_DAY);
  }
}

live();
const weightOf = (index) => ({ slots: weights[2 * index], chunkBytes: weights[2 * index + 1] });
report("cold", weightOf(0));
report(
  "days",
  Array.from({ length: DAYS }, (_, day) => weightOf(day + 1)),
);
report("now", clock.now());
report("counters", running.counters());
