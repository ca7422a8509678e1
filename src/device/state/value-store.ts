import { BitSet } from "../../bytes/bit-set.ts";
import { highHalf, lowHalf } from "../../bytes/int64.ts";
import { copy, equal } from "../../bytes/kernels/copy.ts";
import { type Value, ValueType } from "../../bytes/value.ts";
import type { Model } from "../model/model.ts";
import { descendantId, Kind, type ParameterShape, ParameterType } from "../model/shape.ts";
import type { Shape } from "../model/shape.ts";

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
