import { BitSet, NONE } from "../../bytes/bit-set.ts";
import { copy, equal } from "../../bytes/kernels/copy.ts";
import { Value, ValueType } from "../../bytes/value.ts";
import { whole } from "../../bytes/whole.ts";
import { checked } from "../../device/definition/element.ts";
import type { Model } from "../../device/model/model.ts";
import { ParameterType } from "../../device/model/shape.ts";
import type { Tree } from "../../device/state/tree.ts";
import { Origin } from "../../device/state/values.ts";
import { type Alarm, type Clock, NEVER } from "../../ports/clock.ts";
import type { ReceivedUniverse } from "../engine/receiver/view.ts";
import { blend } from "../kernels/blend.ts";
import { FULL_WEIGHT } from "../kernels/constants.ts";
import type { InputBinding } from "./options.ts";
import { type Patch, patchesOf } from "./patch.ts";
import { isSameSpot, type Placement } from "./placement.ts";

const FADE_STEP = 25;
/** A day, for a hold or a fade. */
export const MAX_LOSS_TIME = 24 * 60 * 60 * 1000;

/** In place of a time of loss: the slots are driven, or nobody drives them and nothing is due. */
const DRIVEN = -1;
const AT_REST = -2;
/** Or it has the value of slots that are no longer its own. */
const MOVED = -3;

/** A parameter that slots drive. */
interface Input {
  readonly index: number;
  /** Which binding it belongs to, and how far behind that one's first slot it lies. */
  readonly binding: number;
  readonly offset: number;
  readonly patch: Patch;
  /** Where its last levels are kept. */
  readonly memory: number;
  /** Its value after a loss. */
  readonly rest: Readonly<Value>;
}

function restOf(patch: Patch): Readonly<Value> {
  const [initial] = patch.shape.initial;
  if (patch.shape.type !== ParameterType.octets) return initial;
  const levels = new Uint8Array(patch.end - patch.start);
  patch.toLevels(initial, levels);
  return new Value().setOctets(levels, 0, levels.length);
}

function checkLoss({ onLoss = "default", holdTime, fadeTime }: InputBinding): void {
  if (onLoss === "hold" && holdTime === undefined && fadeTime === undefined) return;
  if (onLoss !== "default") {
    throw new Error('onLoss is "default", or else "hold" without holdTime and fadeTime.');
  }
  whole("holdTime", holdTime ?? 0, 0, MAX_LOSS_TIME);
  whole("fadeTime", fadeTime ?? 0, 0, MAX_LOSS_TIME);
}

/** XS copies a literal string each time it comes to it, unless the code is in flash. */
const HOLD = "hold";

/** `NEVER` if it holds for good. */
export function holdTimeOf({ onLoss, holdTime = 0 }: Partial<Placement>): number {
  return onLoss === HOLD ? NEVER : holdTime;
}

/** Where the inputs lie. Immutable. */
class Layout {
  readonly byUniverse = new Map<number, Input[]>();

  /** `placements` has one for each binding. */
  constructor(
    readonly all: readonly Input[],
    readonly placements: readonly Placement[],
  ) {
    for (const { universe } of placements) this.byUniverse.set(universe, []);
    for (const input of all) this.byUniverse.get(placements[input.binding].universe)?.push(input);
  }
}

/** All inputs of a device, as its definition has them. Immutable. */
export class InputTable {
  readonly all: Input[] = [];
  readonly layout: Layout;
  readonly memoryBytes: number;

  constructor(model: Model, bindings: Readonly<Record<string, InputBinding>>) {
    const bound = new Set<number>();
    let memory = 0;
    Object.entries(bindings).forEach(([path, options], binding) => {
      checked(`sacn input ${path}`, () => {
        checkLoss(options);
        for (const patch of patchesOf(model, path, options)) {
          const { first, path } = patch.shape;
          if (bound.has(first)) throw new Error(`${path} has another input too. Remove one.`);
          bound.add(first);
          const index = this.all.length;
          const offset = patch.start + 1 - options.slot;
          this.all.push({ index, binding, offset, patch, memory, rest: restOf(patch) });
          memory += patch.end - patch.start;
        }
      });
    });
    this.layout = new Layout(this.all, Object.values(bindings));
    this.memoryBytes = memory;
  }

  /** How many slots of a universe have to be received. */
  slotsOf(universe: number): number {
    const inputs = this.layout.byUniverse.get(universe) ?? [];
    return inputs.reduce((most, { patch }) => Math.max(most, patch.end), 0);
  }
}

function isDriven(priorities: Uint8Array, start: number, end: number): boolean {
  for (let slot = start; slot < end; slot++) {
    if (priorities[slot] !== 0) return true;
  }
  return false;
}

/** Writes a parameter when its own slots change, and brings it to rest when nobody drives them. */
export class Inputs {
  private layout: Layout;
  private readonly memory: Uint8Array;
  private readonly lostAt: Float64Array;
  /** The inputs that are holding or fading. */
  private readonly leaving: BitSet;
  private readonly alarm: Alarm;

  /** `scratch` has room for the longest patch. */
  constructor(
    table: InputTable,
    private readonly tree: Tree,
    private readonly clock: Clock,
    private readonly value: Value,
    private readonly scratch: Uint8Array,
  ) {
    this.layout = table.layout;
    this.memory = new Uint8Array(table.memoryBytes);
    this.lostAt = new Float64Array(table.all.length).fill(AT_REST);
    this.leaving = new BitSet(table.all.length);
    this.alarm = clock.alarm(() => this.ring());
  }

  follow({ number, levels, priorities }: ReceivedUniverse): void {
    const { byUniverse, placements } = this.layout;
    const inputs = byUniverse.get(number);
    for (let position = 0; inputs && position < inputs.length; position++) {
      const { index, binding, offset, patch, memory } = inputs[position];
      const start = placements[binding].slot - 1 + offset;
      const end = start + patch.end - patch.start;
      const wasDriven = this.lostAt[index] === DRIVEN;
      if (isDriven(priorities, start, end)) {
        if (wasDriven && equal(levels, start, end, this.memory, memory)) continue;
        copy(levels, start, end, this.memory, memory);
        this.lostAt[index] = DRIVEN;
        this.leaving.delete(index);
        this.write(patch, patch.toValue(this.memory, memory, this.value));
      } else if (wasDriven) {
        this.lostAt[index] = this.clock.now();
        this.leaving.add(index);
        this.alarm.set(this.lostAt[index]);
      }
    }
  }

  /** Takes a placement for each binding. One that is unchanged is the same object as before. */
  move(placements: readonly Placement[], received: ReadonlyMap<number, ReceivedUniverse>): void {
    const { all, placements: before } = this.layout;
    this.layout = new Layout(all, placements);
    for (const input of all) {
      const { index, binding } = input;
      if (placements[binding] === before[binding] || this.lostAt[index] === AT_REST) continue;
      if (!isSameSpot(placements[binding], before[binding])) {
        this.lostAt[index] = MOVED;
        this.leaving.add(index);
      } else if (this.leaving.has(index)) {
        this.resume(input, placements[binding]);
      }
    }
    for (const universe of received.values()) this.follow(universe);
    this.ring();
  }

  close(): void {
    this.alarm.close();
  }

  private ring(): void {
    const { leaving } = this;
    const now = this.clock.now();
    let next = NEVER;
    for (let index = leaving.next(0); index !== NONE; index = leaving.next(index + 1)) {
      const input = this.layout.all[index];
      const placement = this.layout.placements[input.binding];
      const { fadeTime = 0 } = placement;
      const lostAt = this.lostAt[index];
      const fadeStart = lostAt === MOVED ? -NEVER : lostAt + holdTimeOf(placement);
      const fadeEnd = fadeStart + fadeTime;
      if (now < fadeStart) {
        next = Math.min(next, fadeStart);
      } else if (now < fadeEnd) {
        this.fade(input, (now - fadeStart) / fadeTime);
        next = Math.min(next, now + FADE_STEP, fadeEnd);
      } else {
        this.lostAt[index] = AT_REST;
        leaving.delete(index);
        this.write(input.patch, input.rest);
      }
    }
    this.alarm.set(next);
  }

  /** With new times, a fade begins no sooner than now, and from the value reached so far. */
  private resume({ index, patch, memory }: Input, placement: Placement): void {
    const { scratch } = this;
    this.lostAt[index] = Math.max(this.lostAt[index], this.clock.now() - holdTimeOf(placement));
    patch.toLevels(this.tree.read(patch.shape.first, this.value), scratch);
    copy(scratch, 0, patch.end - patch.start, this.memory, memory);
  }

  /** A boolean or an enumeration has nothing in between, and changes when the fade ends. */
  private fade({ patch, memory, rest }: Input, progress: number): void {
    const { value, scratch } = this;
    if (patch.isNumber) {
      const from = patch.toValue(this.memory, memory, value).number;
      const to = rest.type === ValueType.null ? patch.low : rest.number;
      this.write(patch, patch.setNumber(from + (to - from) * progress, value));
    } else if (rest.type === ValueType.octets) {
      const weight = Math.floor(progress * FULL_WEIGHT);
      blend(this.memory, memory, memory + rest.end, rest.bytes, weight, scratch);
      this.write(patch, patch.toValue(scratch, 0, value));
    }
  }

  private write(patch: Patch, value: Readonly<Value>): void {
    this.tree.write(patch.shape.first, value, Origin.binding);
  }
}
