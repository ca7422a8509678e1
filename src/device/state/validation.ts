import { NONE } from "../../bytes/bit-set.ts";
import type { Member } from "../../bytes/enumeration.ts";
import { compareHalves } from "../../bytes/int64.ts";
import { isUtf8 } from "../../bytes/utf8.ts";
import { type Value, ValueType } from "../../bytes/value.ts";
import { type ParameterShape, ParameterType } from "../model/shape.ts";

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
