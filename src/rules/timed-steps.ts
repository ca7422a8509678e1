// The steps that take time. Each reckons from a time that it has noted, and not from how often it
// has run, so an alarm that rings late shifts nothing.

import { between, Filter, type Layout, OUTPUT, SHARED_CELLS } from "./stage.ts";
import type { Stage, State } from "./stage.ts";

/** The input when the step last ran. */
const SEEN = SHARED_CELLS;
/** When the present delay, pulse, flash or fade ends. */
const END = SHARED_CELLS + 1;
/** Where the present fade began. */
const ORIGIN = SHARED_CELLS + 2;

/** A fade moves this often, in ms, which is a little faster than DMX512 can show. */
const FRAME = 20;

/** A step with one time for a rise and another for a fall. */
abstract class Timed extends Filter {
  constructor(
    layout: Layout,
    input: Stage,
    protected readonly rise: number,
    protected readonly fall: number,
  ) {
    super(layout, input, ORIGIN + 1);
  }
}

export class Delay extends Timed {
  protected outputFor(input: number, state: State): number {
    const { cells, now } = state;
    const { at } = this;
    if (input !== cells[at + SEEN]) cells[at + END] = now + (input === 1 ? this.rise : this.fall);
    cells[at + SEEN] = input;
    const output = cells[at + OUTPUT] || 0;
    return input !== output && state.waitsFor(cells[at + END]) ? output : input;
  }
}

export class Pulse extends Filter {
  constructor(
    layout: Layout,
    input: Stage,
    private readonly length: number,
  ) {
    super(layout, input, END + 1);
  }

  /** A trigger counts its firings, so it rises as a boolean does. A first value is no rise. */
  protected outputFor(input: number, state: State): number {
    const { cells, now } = state;
    const { at } = this;
    if (input > cells[at + SEEN]) cells[at + END] = now + this.length;
    cells[at + SEEN] = input;
    return Number(state.waitsFor(cells[at + END]));
  }
}

export class Blink extends Timed {
  protected outputFor(input: number, state: State): number {
    const { cells, now } = state;
    const { at, rise, fall } = this;
    const begins = input !== cells[at + SEEN];
    cells[at + SEEN] = input;
    if (input === 0) return 0;
    let output = begins ? 0 : cells[at + OUTPUT];
    let end = begins ? now : cells[at + END];
    // Whole periods that a stalled host has missed are skipped.
    if (now > end) end += Math.floor((now - end) / (rise + fall)) * (rise + fall);
    while (!state.waitsFor(end)) {
      output = 1 - output;
      end += output === 1 ? rise : fall;
    }
    cells[at + END] = end;
    return output;
  }
}

export class Fade extends Timed {
  protected outputFor(input: number, state: State): number {
    const { cells, now } = state;
    const { at } = this;
    if (input !== cells[at + SEEN]) {
      cells[at + ORIGIN] = this.position(state);
      cells[at + SEEN] = input;
      cells[at + END] = now + this.duration(state);
    }
    // Frames lie on one grid, so that all fades share each ring of the alarm.
    if (state.waitsFor(cells[at + END])) state.waitsFor((Math.floor(now / FRAME) + 1) * FRAME);
    return this.position(state);
  }

  /** Nothing lies between a number and infinity, nor before the first value, so those are jumps. */
  private duration({ cells }: State): number {
    const distance = cells[this.at + SEEN] - cells[this.at + ORIGIN];
    if (distance === 0 || !Number.isFinite(distance)) return 0;
    return distance > 0 ? this.rise : this.fall;
  }

  private position(state: State): number {
    const { cells, now } = state;
    const { at } = this;
    const left = cells[at + END] - now;
    if (!(left > 0)) return cells[at + SEEN];
    return between(cells[at + SEEN], cells[at + ORIGIN], Math.min(left / this.duration(state), 1));
  }
}
