// What a write must pass, and where its value is kept.

import { BitSet, NONE } from "../../bytes/bit-set.ts";
import type { Member } from "../../bytes/enumeration.ts";
import { copy, equal } from "../../bytes/kernels/copy.ts";
import { isUtf8 } from "../../bytes/utf8.ts";
import { compareHalves, highHalf, lowHalf, type Value, ValueType } from "../../bytes/value.ts";
import type { Model } from "../model/model.ts";
import { descendantId, Kind, type ParameterShape, ParameterType } from "../model/shape.ts";
import type { Shape } from "../model/shape.ts";

/** What became of a write. Anything but `ok` and `pending` changed nothing. */
export const Status = Object.freeze({
  ok: 0,
  /** A deferred matrix has passed the request to the application. */
  pending: 1,
  notFound: 2,
  offline: 3,
  readOnly: 4,
  wrongType: 5,
  outOfRange: 6,
  tooLong: 7,
  vetoed: 8,
  locked: 9,
  tooManyConnections: 10,
  /** A veto tried to route the matrix that it was asked about. */
  busy: 11,
});
export type Status = Member<typeof Status>;

/** Who writes. Type and range are checked for all. */
export const Origin = Object.freeze({
  /** Another machine, which access, online state, locks and the veto all bind. */
  peer: 0,
  /** A service that the definition told to drive the element. Locks and the veto bind it. */
  binding: 1,
  /** The device's own code. */
  application: 2,
});
export type Origin = Member<typeof Origin>;

/** The place in `shape.choices` of the choice with this number, or `NONE`. */
export function choiceIndex({ choices }: ParameterShape, number: number): number {
  for (let index = 0; index < choices.length; index++) {
    if (choices[index].number === number) return index;
  }
  return NONE;
}

/** Peers written in JavaScript pick the wire type from the value, so 3.0 and 3 are one number. */
function isWhole(value: Readonly<Value>): boolean {
  if (value.type === ValueType.integer) return true;
  return value.type === ValueType.real && Number.isSafeInteger(value.number);
}

/** NaN fails both comparisons. */
function checkRange({ min, max }: ParameterShape, value: Readonly<Value>): Status {
  return value.number >= min.number && value.number <= max.number ? Status.ok : Status.outOfRange;
}

function checkHalves({ min, max }: ParameterShape, { high, low }: Readonly<Value>): Status {
  if (compareHalves(high, low, min.high, min.low) < 0) return Status.outOfRange;
  return compareHalves(high, low, max.high, max.low) > 0 ? Status.outOfRange : Status.ok;
}

function checkBytes(shape: ParameterShape, value: Readonly<Value>, type: ValueType): Status {
  if (value.type !== type) return Status.wrongType;
  if (value.end - value.start > shape.maxBytes) return Status.tooLong;
  const malformed = type === ValueType.string && !isUtf8(value.bytes, value.start, value.end);
  return malformed ? Status.wrongType : Status.ok;
}

/** Whether a parameter's type and range admit a value. */
export function checkValue(shape: ParameterShape, value: Readonly<Value>): Status {
  if (value.type === ValueType.null && shape.nullable) return Status.ok;
  switch (shape.type) {
    case ParameterType.boolean:
      return value.type === ValueType.boolean ? Status.ok : Status.wrongType;
    case ParameterType.integer:
      return isWhole(value) ? checkRange(shape, value) : Status.wrongType;
    case ParameterType.integer64:
      if (value.type === ValueType.integer) return checkHalves(shape, value);
      return isWhole(value) ? checkRange(shape, value) : Status.wrongType;
    case ParameterType.real:
      if (value.type !== ValueType.real && value.type !== ValueType.integer) {
        return Status.wrongType;
      }
      return checkRange(shape, value);
    case ParameterType.string:
      return checkBytes(shape, value, ValueType.string);
    case ParameterType.octets:
      return checkBytes(shape, value, ValueType.octets);
    case ParameterType.enumeration:
      if (!isWhole(value)) return Status.wrongType;
      return choiceIndex(shape, value.number) === NONE ? Status.outOfRange : Status.ok;
    case ParameterType.trigger:
      return Status.ok;
  }
}

/**
 * The values of all parameters. Each has a cell of eight bytes, which holds a double, the halves of
 * a 64-bit integer, or the length of what lies in the parameter's share of `bytes`.
 */
export class ValueStore {
  private readonly numbers: Float64Array;
  private readonly halves: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly nulls: BitSet;

  constructor(private readonly model: Model) {
    this.numbers = new Float64Array(model.size.cells);
    this.halves = new Int32Array(this.numbers.buffer);
    this.bytes = new Uint8Array(model.size.bytes);
    this.nulls = new BitSet(model.size.cells);
    this.reset(model.root, model.root.first);
  }

  read(shape: ParameterShape, id: number, value: Value): Value {
    const cell = shape.cell + id - shape.first;
    if (shape.nullable && this.nulls.has(cell)) return value.setNull();
    switch (shape.type) {
      case ParameterType.boolean:
        return value.setBoolean(this.numbers[cell] !== 0);
      case ParameterType.integer:
      case ParameterType.enumeration:
        return value.setInteger(this.numbers[cell]);
      case ParameterType.integer64:
        return value.setHalves(this.halves[2 * cell], this.halves[2 * cell + 1]);
      case ParameterType.real:
        return value.setReal(this.numbers[cell]);
      case ParameterType.string:
      case ParameterType.octets: {
        const start = shape.byteOffset + (id - shape.first) * shape.maxBytes;
        const end = start + this.numbers[cell];
        if (shape.type === ParameterType.string) return value.setString(this.bytes, start, end);
        return value.setOctets(this.bytes, start, end);
      }
      case ParameterType.trigger:
        return value.setNull();
    }
  }

  /** Stores a value that has passed validation, and returns whether it differs from the last. */
  write(shape: ParameterShape, id: number, value: Readonly<Value>): boolean {
    if (shape.type === ParameterType.trigger) return true;
    const cell = shape.cell + id - shape.first;
    const isNull = value.type === ValueType.null;
    const nullChanged = shape.nullable && this.nulls.put(cell, isNull);
    if (isNull) return nullChanged;
    if (shape.type === ParameterType.integer64) return this.writeHalves(cell, value) || nullChanged;
    if (shape.maxBytes > 0) {
      const at = shape.byteOffset + (id - shape.first) * shape.maxBytes;
      return this.writeBytes(cell, at, value) || nullChanged;
    }
    const changed = this.numbers[cell] !== value.number;
    this.numbers[cell] = value.number;
    return changed || nullChanged;
  }

  /** Gives every parameter under an element its value at start-up. */
  reset(top: Shape, topId: number): void {
    for (let index = top.index; index < top.end; index++) {
      const shape = this.model.shapes[index];
      if (shape.kind !== Kind.parameter) continue;
      const { initial } = shape;
      const first = descendantId(top, topId, shape);
      for (let id = first; id < first + shape.count / top.count; id++) {
        this.write(shape, id, initial[Math.min(id - shape.first, initial.length - 1)]);
      }
    }
  }

  private writeHalves(cell: number, value: Readonly<Value>): boolean {
    const exact = value.type === ValueType.integer;
    const high = exact ? value.high : highHalf(value.number);
    const low = (exact ? value.low : lowHalf(value.number)) | 0;
    const changed = this.halves[2 * cell] !== high || this.halves[2 * cell + 1] !== low;
    this.halves[2 * cell] = high;
    this.halves[2 * cell + 1] = low;
    return changed;
  }

  private writeBytes(cell: number, at: number, { bytes, start, end }: Readonly<Value>): boolean {
    if (this.numbers[cell] === end - start && equal(bytes, start, end, this.bytes, at)) {
      return false;
    }
    copy(bytes, start, end, this.bytes, at);
    this.numbers[cell] = end - start;
    return true;
  }
}
