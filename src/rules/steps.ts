// The steps that take no time.

import { between, clamp, Filter, type Layout, LOST, OUTPUT, Stage, type State } from "./stage.ts";

export class Scale extends Filter {
  constructor(
    layout: Layout,
    input: Stage,
    private readonly from: readonly number[],
    private readonly to: readonly number[],
  ) {
    super(layout, input);
  }

  protected outputFor(input: number): number {
    const { from, to } = this;
    return between(to[0], to[1], clamp((input - from[0]) / (from[1] - from[0]), 0, 1));
  }
}

export class Threshold extends Filter {
  constructor(
    layout: Layout,
    input: Stage,
    private readonly isAbove: boolean,
    private readonly limit: number | Stage,
    private readonly hysteresis: number,
  ) {
    super(layout, input);
  }

  protected outputFor(input: number, { cells }: State): number {
    let { limit } = this;
    if (limit instanceof Stage) {
      if (cells[limit.at + LOST] === 1) cells[this.at + LOST] = 1;
      limit = cells[limit.at + OUTPUT];
      if (Number.isNaN(limit)) return NaN;
    }
    const margin = cells[this.at + OUTPUT] === 1 ? this.hysteresis : 0;
    return Number(this.isAbove ? input > limit - margin : input < limit + margin);
  }
}

export class Not extends Filter {
  protected outputFor(input: number): number {
    return 1 - input;
  }
}

export class Table extends Filter {
  constructor(
    layout: Layout,
    input: Stage,
    private readonly keys: readonly number[],
    /** One for each key, and then that of `otherwise`, if there is one. */
    private readonly results: readonly number[],
  ) {
    super(layout, input);
  }

  protected outputFor(input: number, { cells }: State): number {
    const { keys, results } = this;
    let index = 0;
    while (index < keys.length && keys[index] !== input) index++;
    return index < results.length ? results[index] : cells[this.at + OUTPUT];
  }
}

export class IsLost extends Stage {
  constructor(
    layout: Layout,
    private readonly input: Stage,
  ) {
    super(layout);
  }

  run({ cells }: State): void {
    cells[this.at + OUTPUT] = cells[this.input.at + LOST];
    cells[this.at + LOST] = 0;
  }
}

/** `any` and `all`. The result is lost only if an input that is lost could change it. */
export class Gate extends Stage {
  constructor(
    layout: Layout,
    private readonly inputs: readonly Stage[],
    /** The value with which one input settles the result: 1 for `any`, and 0 for `all`. */
    private readonly decisive: number,
  ) {
    super(layout);
  }

  run({ cells }: State): void {
    const { inputs, decisive } = this;
    let output = 1 - decisive;
    let isSettled = false;
    let hasLost = false;
    for (let index = 0; index < inputs.length; index++) {
      const { at } = inputs[index];
      const isLost = cells[at + LOST] === 1;
      hasLost ||= isLost;
      // An input that has never had a value counts as false.
      if ((cells[at + OUTPUT] || 0) !== decisive) continue;
      output = decisive;
      isSettled ||= !isLost;
    }
    cells[this.at + OUTPUT] = output;
    cells[this.at + LOST] = Number(hasLost && !isSettled);
  }
}

/** `highest` and `lowest`, of the inputs that are not lost. */
export class Extreme extends Stage {
  constructor(
    layout: Layout,
    private readonly inputs: readonly Stage[],
    private readonly isHighest: boolean,
  ) {
    super(layout);
  }

  run({ cells }: State): void {
    const { inputs } = this;
    let best = NaN;
    for (let index = 0; index < inputs.length; index++) {
      const { at } = inputs[index];
      if (cells[at + LOST] === 1) continue;
      const input = cells[at + OUTPUT];
      if (Number.isNaN(best) || (this.isHighest ? input > best : input < best)) best = input;
    }
    const isLost = Number.isNaN(best);
    if (!isLost) cells[this.at + OUTPUT] = best;
    cells[this.at + LOST] = Number(isLost);
  }
}
