import { copy } from "../../bytes/kernels/copy.ts";
import { type Value, ValueType } from "../../bytes/value.ts";
import { whole } from "../../bytes/whole.ts";
import type { Model } from "../../device/model/model.ts";
import { Kind, type ParameterShape, ParameterType, type Shape } from "../../device/model/shape.ts";
import { choiceIndex } from "../../device/state/values.ts";
import { MAX_SLOTS } from "../codec/layout.ts";
import type { SlotBinding } from "./options.ts";

const BINDABLE: readonly ParameterType[] = Object.freeze([
  ParameterType.boolean,
  ParameterType.integer,
  ParameterType.real,
  ParameterType.enumeration,
  ParameterType.octets,
]);

/** One parameter's slots, and the conversion between its value and their levels. Immutable. */
export class Patch {
  /** The index of its first slot, counted from 0. */
  readonly start: number;
  readonly end: number;
  /** The values at the lowest and the highest level. */
  readonly low: number;
  private readonly high: number;
  private readonly fullLevel: number;

  constructor(
    readonly shape: ParameterShape,
    start: number,
    { bits = 8, count }: SlotBinding,
  ) {
    const { type, hasMin, hasMax, min, max, maxBytes, path } = shape;
    const isOctets = type === ParameterType.octets;
    if (!BINDABLE.includes(type)) {
      throw new Error(
        `${path} fits no slot. Bind a boolean, integer, real, enumeration or octets.`,
      );
    }
    if (bits !== 8 && (bits !== 16 || isOctets)) {
      throw new Error("bits is 8, or else 16 for a parameter other than octets.");
    }
    if (count !== undefined && !isOctets) {
      throw new Error("count is for octets. To bind several parameters, give their node's path.");
    }
    this.start = start;
    this.end = start + (isOctets ? whole("count", count ?? maxBytes, 1, maxBytes) : bits / 8);
    if (this.end > MAX_SLOTS) {
      throw new Error(`${path} would end at slot ${this.end}. Start it earlier.`);
    }
    this.fullLevel = 2 ** bits - 1;
    this.low = hasMin ? min.number : 0;
    this.high = hasMax ? max.number : this.low + this.fullLevel;
    const span = this.high - this.low;
    if (!(span > 0 && span < Infinity) || (type === ParameterType.real && !hasMax)) {
      throw new Error(`${path} has no range to scale to. Give it a finite min and max.`);
    }
  }

  /** Whether values between two of its values mean something, so that it can fade. */
  get isNumber(): boolean {
    return this.shape.type === ParameterType.integer || this.shape.type === ParameterType.real;
  }

  setNumber(number: number, value: Value): Value {
    const within = Math.min(Math.max(number, this.low), this.high);
    if (this.shape.type === ParameterType.real) return value.setReal(within);
    return value.setInteger(Math.round(within));
  }

  /** The value of the levels at `levels[at]`. Octets are borrowed. */
  toValue(levels: Uint8Array, at: number, value: Value): Value {
    const { type, choices } = this.shape;
    const slots = this.end - this.start;
    if (type === ParameterType.octets) return value.setOctets(levels, at, at + slots);
    const level = slots === 1 ? levels[at] : (levels[at] << 8) | levels[at + 1];
    if (type === ParameterType.boolean) return value.setBoolean(level > this.fullLevel / 2);
    if (type === ParameterType.enumeration) {
      const band = Math.floor((level * choices.length) / (this.fullLevel + 1));
      return value.setInteger(choices[band].number);
    }
    const share = level / this.fullLevel;
    return this.setNumber(this.low * (1 - share) + this.high * share, value);
  }

  /** Writes a value's levels to the start of `levels`. Null is all zeros. */
  toLevels(value: Readonly<Value>, levels: Uint8Array): void {
    const slots = this.end - this.start;
    if (value.type === ValueType.null) {
      levels.fill(0, 0, slots);
    } else if (value.type === ValueType.octets) {
      const end = Math.min(value.end, value.start + slots);
      levels.fill(0, copy(value.bytes, value.start, end, levels, 0), slots);
    } else {
      const level = this.levelOf(value.number);
      levels[0] = level >> 8;
      levels[slots - 1] = level;
    }
  }

  private levelOf(number: number): number {
    const { shape, fullLevel } = this;
    if (shape.type === ParameterType.boolean) return number * fullLevel;
    if (shape.type === ParameterType.enumeration) {
      const middle = (choiceIndex(shape, number) + 0.5) / shape.choices.length;
      return Math.floor(middle * (fullLevel + 1));
    }
    const share = (number - this.low) / (this.high - this.low);
    return Math.round(Math.min(Math.max(share, 0), 1) * fullLevel);
  }
}

function parametersOf(shape: Shape): ParameterShape[] {
  if (shape.kind === Kind.parameter) return [shape];
  if (shape.kind === Kind.node && shape.maxNameBytes === 0 && shape.children.length > 0) {
    return shape.children.flatMap(parametersOf);
  }
  throw new Error(`${shape.path} fits no slot. Bind a parameter, or a node of parameters.`);
}

/** The patches for the parameter or node at `path`. Throws for a binding that cannot work. */
export function patchesOf(model: Model, path: string, binding: SlotBinding): Patch[] {
  let next = whole("slot", binding.slot, 1, MAX_SLOTS) - 1;
  return parametersOf(model.shapeOf(model.find(path))).map((shape) => {
    const patch = new Patch(shape, next, binding);
    next = patch.end;
    return patch;
  });
}
