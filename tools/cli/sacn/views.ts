// The monitor's two ways to show universes. Neither does work for what nobody will see, because
// packets wait in the system's buffers meanwhile.

import type { Clock } from "../../../src/ports/clock.ts";
import { printJson, printLine } from "../terminal.ts";
import type { Faults } from "./faults.ts";
import { gridLines } from "./grid.ts";
import type { Observer } from "./snapshot.ts";

// In milliseconds.
const REFRESH_INTERVAL = 100;
/** How often rates are sampled and counts are printed. */
const TALLY_INTERVAL = 1000;
/** A log prints for this long at a stretch, and then leaves the rest of the turn to packets. */
const PRINTING_TIME = 2;
const PAUSE = 6;

/** Sixteen slots to a row. */
const PLAIN_WIDTH = 84;

const Screen = Object.freeze({
  home: "\x1b[H",
  clearLine: "\x1b[K",
  clearRest: "\x1b[J",
  noWrap: "\x1b[?7l",
  wrap: "\x1b[?7h",
});

export interface Scene {
  /** By universe, in the order of the command line. */
  readonly observers: ReadonlyMap<number, Observer>;
  readonly faults: Faults;
  readonly slots: readonly number[];
  readonly clock: Clock;
}

export interface View {
  /** Something in that universe has changed. */
  touch(universe: number): void;
  /** Shows the last state, and ends. */
  close(): void;
}

/** Redraws what fits the window, and leaves the terminal as it found it after each frame. */
export class LiveView implements View {
  private readonly timer = setInterval(() => this.draw(), REFRESH_INTERVAL);

  constructor(private readonly scene: Scene) {}

  touch(): void {
    // Every frame is drawn afresh.
  }

  close(): void {
    clearInterval(this.timer);
    this.draw();
  }

  private draw(): void {
    if (process.stdout.writableNeedDrain) return;
    const { observers, faults, slots, clock } = this.scene;
    const width = process.stdout.columns || PLAIN_WIDTH;
    const height = process.stdout.rows || Infinity;
    const lines = faults.lines();
    for (const observer of observers.values()) {
      if (lines.length >= height) break;
      lines.push(...gridLines(observer.snapshot(clock.now()), slots, width));
    }
    if (lines.length >= height) {
      lines.splice(Math.max(height - 2, 0), Infinity, "Enlarge the window, or use --slots.");
    }
    const text = lines.map((line) => `${Screen.clearLine}${line}\n`).join("");
    process.stdout.write(Screen.home + Screen.noWrap + text + Screen.wrap + Screen.clearRest);
  }
}

/**
 * Prints a universe whenever anything in it but a rate has changed. When more changes than can be
 * printed or read, the universes take turns, each with its latest state.
 */
export class LogView implements View {
  /** In the order in which they began to wait. */
  private readonly changed: Set<number>;
  /** How many of those belong to the round that is being printed. */
  private left = 0;
  private printedAt = 0;
  private idleTime = 0;
  private readonly printed = new Map<number, string>();
  private printedFaults = "{}";
  private timer = setTimeout(() => this.turn(), REFRESH_INTERVAL);
  private readonly tallyTimer = setInterval(() => this.tally(), TALLY_INTERVAL);

  constructor(
    private readonly scene: Scene,
    private readonly json: boolean,
  ) {
    this.changed = new Set(scene.observers.keys());
  }

  touch(universe: number): void {
    this.changed.add(universe);
  }

  close(): void {
    clearTimeout(this.timer);
    clearInterval(this.tallyTimer);
    for (const universe of this.changed) this.print(universe);
    this.printFaults();
  }

  private turn(): void {
    const now = this.scene.clock.now();
    // A loop that has not rested since the last turn has packets waiting, and those come first.
    const { idle } = performance.eventLoopUtilization();
    if (idle > this.idleTime || now >= this.printedAt + REFRESH_INTERVAL) this.printSome(now);
    this.idleTime = idle;
    this.timer = setTimeout(() => this.turn(), this.left > 0 ? PAUSE : REFRESH_INTERVAL);
  }

  private printSome(start: number): void {
    const { clock } = this.scene;
    this.printedAt = start;
    this.left ||= this.changed.size;
    for (const universe of this.changed) {
      if (this.left === 0 || process.stdout.writableNeedDrain) return;
      this.left--;
      this.changed.delete(universe);
      this.print(universe);
      if (clock.now() >= start + PRINTING_TIME) return;
    }
  }

  private tally(): void {
    const { observers, clock } = this.scene;
    for (const observer of observers.values()) observer.sample(clock.now());
    if (!process.stdout.writableNeedDrain) this.printFaults();
  }

  /** Every line of JSON is a universe, so there the first is printed again for its counts. */
  private printFaults(): void {
    const { observers, faults } = this.scene;
    const counts = JSON.stringify(faults.counts());
    if (counts === this.printedFaults) return;
    this.printedFaults = counts;
    const [first] = observers.keys();
    if (this.json) this.print(first, true);
    else [...faults.lines(), ""].forEach(printLine);
  }

  private print(universe: number, evenIfSame = false): void {
    const { observers, faults, slots, clock } = this.scene;
    const snapshot = (observers.get(universe) as Observer).snapshot(clock.now());
    const sources = snapshot.sources.map((source) => ({ ...source, rate: 0 }));
    const essence = JSON.stringify({ ...snapshot, sources });
    if (this.printed.get(universe) === essence && !evenIfSame) return;
    this.printed.set(universe, essence);
    if (this.json) printJson({ ...snapshot, faults: faults.counts() });
    else [...gridLines(snapshot, slots, PLAIN_WIDTH), ""].forEach(printLine);
  }
}
