// A rule compiles to a list of stages: its sources, its steps and its target. Stages are immutable,
// so that XS keeps them in flash. What one has to remember lies in its cells of one shared array.

import { Value } from "../bytes/value.ts";
import type { Tree } from "../device/state/tree.ts";
import { NEVER } from "../ports/clock.ts";

/**
 * Every stage has these cells, and its own follow them. All are NaN at first, for "nothing yet".
 * A boolean is 0 or 1 here, and a name is its position in a list that the compiler keeps.
 */
export const OUTPUT = 0;
/** 1 while the output rests on the last value of a source that is null or offline. */
export const LOST = 1;
export const SHARED_CELLS = 2;

/** All that changes while rules run. */
export class State {
  readonly cells: Float64Array;
  readonly value = new Value();
  readonly counters = { refusedWrites: 0 };
  now = 0;
  /** When the rule that is running has to run again. */
  due = NEVER;

  constructor(
    readonly tree: Tree,
    cells: number,
  ) {
    this.cells = new Float64Array(cells).fill(NaN);
  }

  /** Whether a time is still to come. If so, the rule runs again then. */
  waitsFor(time: number): boolean {
    const isAhead = time > this.now;
    if (isAhead && time < this.due) this.due = time;
    return isAhead;
  }
}

/** Hands out cells while rules are compiled. */
export class Layout {
  size = 0;

  take(count: number): number {
    this.size += count;
    return this.size - count;
  }
}

export abstract class Stage {
  /** Its first cell. */
  readonly at: number;

  constructor(layout: Layout, cells = SHARED_CELLS) {
    this.at = layout.take(cells);
  }

  /** Brings its cells up to date. A second call with nothing changed does nothing. */
  abstract run(state: State): void;
}

/** A stage that turns the output of one other into its own. */
export abstract class Filter extends Stage {
  constructor(
    layout: Layout,
    private readonly input: Stage,
    cells?: number,
  ) {
    super(layout, cells);
  }

  run(state: State): void {
    const { cells } = state;
    const input = cells[this.input.at + OUTPUT];
    cells[this.at + LOST] = cells[this.input.at + LOST];
    if (!Number.isNaN(input)) cells[this.at + OUTPUT] = this.outputFor(input, state);
  }

  protected abstract outputFor(input: number, state: State): number;
}

/** Exact at both ends, which `from + (to - from) * share` is not. */
export function between(from: number, to: number, share: number): number {
  return from * (1 - share) + to * share;
}

export function clamp(number: number, least: number, most: number): number {
  return Math.min(Math.max(number, least), most);
}
