import type { Member } from "./enumeration.ts";
import { copy, equal } from "./kernels/copy.ts";
import { decodeUtf8 } from "./utf8.ts";

// A 64-bit integer travels as a signed high half and an unsigned low half, because every operation
// on a bigint allocates.

const HALF = 2 ** 32;

export function highHalf(integer: number): number {
  return Math.floor(integer / HALF) | 0;
}

export function lowHalf(integer: number): number {
  return integer >>> 0;
}

/** The nearest double, which is exact up to 2^53. */
export function joinHalves(high: number, low: number): number {
  return high * HALF + low;
}

/** Negative, zero or positive as the first integer is below, at or above the second. */
export function compareHalves(
  high: number,
  low: number,
  otherHigh: number,
  otherLow: number,
): number {
  return high === otherHigh ? low - otherLow : high - otherHigh;
}

/** What a {@link Value} holds. */
export const ValueType = Object.freeze({
  null: 0,
  boolean: 1,
  integer: 2,
  real: 3,
  string: 4,
  octets: 5,
});
export type ValueType = Member<typeof ValueType>;

/** A value as JavaScript would hold it. */
export type PlainValue = null | boolean | number | bigint | string | Uint8Array;

export const NO_BYTES: Uint8Array = new Uint8Array(0);

/**
 * A reusable record in which any value travels between a codec and the device without allocation.
 * Strings and octets are borrowed, not copied: they last until their owner next changes them.
 */
export class Value {
  type: ValueType = ValueType.null;
  /** A real, 0 or 1 for a boolean, or an integer, which is exact here up to 2^53. */
  number = 0;
  /** The signed upper half of an integer. */
  high = 0;
  /** The unsigned lower half of an integer. */
  low = 0;
  /** Octets, or a string in UTF-8, lie in `bytes[start, end)`. */
  bytes: Uint8Array = NO_BYTES;
  start = 0;
  end = 0;

  setNull(): this {
    this.type = ValueType.null;
    return this;
  }

  setBoolean(flag: boolean): this {
    this.type = ValueType.boolean;
    this.number = flag ? 1 : 0;
    return this;
  }

  setInteger(integer: number): this {
    return this.setHalves(highHalf(integer), lowHalf(integer));
  }

  setHalves(high: number, low: number): this {
    this.type = ValueType.integer;
    this.high = high | 0;
    this.low = low >>> 0;
    this.number = joinHalves(this.high, this.low);
    return this;
  }

  /** Allocates on XS, as all work on a bigint does. */
  setBigInt(integer: bigint): this {
    const half = BigInt(2 ** 32);
    const low = ((integer % half) + half) % half;
    return this.setHalves(Number((integer - low) / half), Number(low));
  }

  setReal(real: number): this {
    this.type = ValueType.real;
    this.number = real;
    return this;
  }

  setString(utf8: Uint8Array, start: number, end: number): this {
    this.setOctets(utf8, start, end).type = ValueType.string;
    return this;
  }

  setOctets(bytes: Uint8Array, start: number, end: number): this {
    this.type = ValueType.octets;
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    return this;
  }

  /** Allocates. */
  toBigInt(): bigint {
    return (BigInt(this.high) << BigInt(32)) + BigInt(this.low);
  }

  /** Allocates a copy. An integer is a bigint only where a number would lose digits. */
  toPlain(): PlainValue {
    switch (this.type) {
      case ValueType.null:
        return null;
      case ValueType.boolean:
        return this.number !== 0;
      case ValueType.integer:
        return Number.isSafeInteger(this.number) ? this.number : this.toBigInt();
      case ValueType.real:
        return this.number;
      case ValueType.string:
        return decodeUtf8(this.bytes, this.start, this.end);
      case ValueType.octets:
        return Uint8Array.prototype.slice.call(this.bytes, this.start, this.end);
    }
  }
}

function hasBytes({ type }: Readonly<Value>): boolean {
  return type === ValueType.string || type === ValueType.octets;
}

/** A value with room of its own, so that it outlasts the buffer that it was read from. */
export class HeldValue extends Value {
  constructor(maxBytes: number) {
    super();
    this.bytes = new Uint8Array(maxBytes);
  }

  /** Returns false, and changes nothing, if the value does not fit. */
  hold(value: Readonly<Value>): boolean {
    if (hasBytes(value)) {
      if (value.end - value.start > this.bytes.length) return false;
      this.end = copy(value.bytes, value.start, value.end, this.bytes, 0);
    }
    this.type = value.type;
    this.number = value.number;
    this.high = value.high;
    this.low = value.low;
    return true;
  }
}

/** Whether two values say the same. Peers mix up the types of numbers, so those do not count. */
export function isSameValue(left: Readonly<Value>, right: Readonly<Value>): boolean {
  if (hasBytes(left) || hasBytes(right)) {
    if (left.type !== right.type || left.end - left.start !== right.end - right.start) return false;
    return equal(left.bytes, left.start, left.end, right.bytes, right.start);
  }
  if (left.type === ValueType.null || right.type === ValueType.null) {
    return left.type === right.type;
  }
  if (left.type === ValueType.integer && right.type === ValueType.integer) {
    return left.high === right.high && left.low === right.low;
  }
  return left.number === right.number || (Number.isNaN(left.number) && Number.isNaN(right.number));
}
