// The two ends of a rule: the stages that read the tree, and the one that writes to it.

import { NONE } from "../bytes/bit-set.ts";
import { isSameValue, type Value, ValueType } from "../bytes/value.ts";
import { ParameterType } from "../device/model/shape.ts";
import { choiceIndex, Origin, Status } from "../device/state/values.ts";
import type { Address } from "./address.ts";
import { clamp, type Layout, LOST, OUTPUT, SHARED_CELLS, Stage, type State } from "./stage.ts";

/** Keeps its last value while the parameter is null or offline. */
export class Source extends Stage {
  constructor(
    layout: Layout,
    readonly address: Address,
    /** For a string, the texts that the next step tells apart. */
    private readonly texts: readonly Readonly<Value>[],
  ) {
    super(layout);
  }

  run({ tree, cells, value }: State): void {
    const id = this.address.idIn(tree);
    const isTrigger = this.address.shape.type === ParameterType.trigger;
    const isLost = id === NONE || (!isTrigger && tree.read(id, value).type === ValueType.null);
    cells[this.at + LOST] = Number(isLost);
    if (isTrigger) cells[this.at + OUTPUT] ||= 0;
    else if (!isLost) cells[this.at + OUTPUT] = this.numberFor(value);
  }

  /** A trigger has no value to read, so its output counts the times that it has fired. */
  countFiring(id: number, { tree, cells }: State): void {
    if (id === this.address.idIn(tree)) cells[this.at + OUTPUT]++;
  }

  private numberFor(value: Readonly<Value>): number {
    const { shape } = this.address;
    if (shape.type === ParameterType.enumeration) return choiceIndex(shape, value.number);
    if (shape.type !== ParameterType.string) return value.number;
    for (let index = 0; index < this.texts.length; index++) {
      if (isSameValue(value, this.texts[index])) return index;
    }
    return NONE;
  }
}

/** What a rule does about a source that is lost. */
export interface Fallback {
  readonly value: Readonly<Value>;
  readonly holdTime: number;
}

/** When the fallback applies, or NaN while nothing is lost. */
const FALLBACK_TIME = SHARED_CELLS;

/**
 * Writes a result when it differs from the last one that was taken, which is its output, so that
 * what others write in between stands. Its cell `LOST` is 1 once the fallback has been taken.
 */
export class Target extends Stage {
  constructor(
    layout: Layout,
    private readonly input: Stage,
    readonly address: Address,
    /** For an enumeration or a string, the value of each name. */
    private readonly named: readonly Readonly<Value>[],
    private readonly fallback: Fallback | undefined,
  ) {
    super(layout, FALLBACK_TIME + 1);
  }

  run(state: State): void {
    const { cells, tree } = state;
    const { at, address, fallback } = this;
    const result = cells[this.input.at + OUTPUT];
    const fallsBack = fallback !== undefined && this.isOverdue(state, fallback);
    const id = address.shape.member ? address.idIn(tree) : address.shape.first;
    if (id === NONE) {
      // A member that returns has forgotten what it was told.
      this.note(state, NaN, 0);
    } else if (address.shape.type === ParameterType.trigger) {
      if (result > cells[at + OUTPUT]) this.write(state, id, state.value.setNull());
      this.note(state, result, 0);
    } else if (fallsBack) {
      if (cells[at + LOST] !== 1 && this.write(state, id, fallback.value)) this.note(state, NaN, 1);
    } else if (Number.isNaN(result)) {
      this.note(state, NaN, 0);
    } else if (result !== cells[at + OUTPUT]) {
      const isTaken = this.write(state, id, this.valueFor(result, state.value));
      this.note(state, isTaken ? result : NaN, 0);
    }
  }

  private isOverdue(state: State, { holdTime }: Fallback): boolean {
    const { cells, now } = state;
    const cell = this.at + FALLBACK_TIME;
    const isLost = cells[this.input.at + LOST] === 1;
    if (!isLost) cells[cell] = NaN;
    else if (Number.isNaN(cells[cell])) cells[cell] = now + holdTime;
    return isLost && !state.waitsFor(cells[cell]);
  }

  private note({ cells }: State, taken: number, hasFallenBack: number): void {
    cells[this.at + OUTPUT] = taken;
    cells[this.at + LOST] = hasFallenBack;
  }

  private write({ tree, counters }: State, id: number, value: Readonly<Value>): boolean {
    const isTaken = tree.write(id, value, Origin.binding) === Status.ok;
    if (!isTaken) counters.refusedWrites++;
    return isTaken;
  }

  private valueFor(result: number, value: Value): Readonly<Value> {
    const { type, min, max } = this.address.shape;
    if (this.named.length > 0) return this.named[result];
    if (type === ParameterType.boolean) return value.setBoolean(result === 1);
    if (type === ParameterType.real) return value.setReal(clamp(result, min.number, max.number));
    // The bounds of a 64-bit integer are exact only in their halves.
    const integer = Math.round(result);
    if (integer <= min.number) return min;
    return integer >= max.number ? max : value.setInteger(integer);
  }
}
