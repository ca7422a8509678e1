// Between data objects and the values of the tree. Nothing here allocates.

import { type Value, ValueType } from "../../../bytes/value.ts";
import { ParameterType } from "../../../device/model/shape.ts";
import { Format, formatOf } from "../../codec/descriptor.ts";
import { compressedEnd, isNetworkOrder, pad, readUnsigned } from "../../codec/formats.ts";
import { unpaddedEnd, writeInteger } from "../../codec/formats.ts";
import type { MessageWriter } from "../../codec/writer.ts";
import type { BoundField } from "./field.ts";

const HALF = 4;
/** The longest number, and the longest address or serial number that is padded. */
export const SCRATCH_BYTES = 16;

/** Whether octets in this format always have the full length. */
export function isFixedWidth(descriptor: number): boolean {
  const format = formatOf(descriptor);
  const serial = format === Format.serialNumber || format === Format.compressedSerialNumber;
  return serial || isNetworkOrder(descriptor);
}

function highHalfAt(descriptor: number): number {
  return isNetworkOrder(descriptor) ? 0 : HALF;
}

/** The value in `bytes[start, end)`, which is no longer than the field. */
export function decodeField(
  field: BoundField,
  bytes: Uint8Array,
  start: number,
  end: number,
  value: Value,
  scratch: Uint8Array,
): Value {
  const { descriptor, length, shape } = field;
  if (shape.type === ParameterType.trigger) return value.setNull();
  if (shape.type === ParameterType.boolean) return value.setBoolean(bytes[start] !== 0);
  if (shape.type === ParameterType.string) {
    return value.setString(bytes, start, unpaddedEnd(bytes, start, end));
  }
  if (shape.type === ParameterType.octets && !isFixedWidth(descriptor)) {
    return value.setOctets(bytes, start, end);
  }
  pad(descriptor, bytes, start, end, scratch, 0, length);
  if (shape.type === ParameterType.octets) return value.setOctets(scratch, 0, length);
  if (length > HALF) {
    const high = highHalfAt(descriptor);
    const low = HALF - high;
    return value.setHalves(
      readUnsigned(descriptor, scratch, high, high + HALF),
      readUnsigned(descriptor, scratch, low, low + HALF),
    );
  }
  const raw = readUnsigned(descriptor, scratch, 0, length);
  const range = 2 ** (8 * length);
  const number = field.signed && raw >= range / 2 ? raw - range : raw;
  if (shape.type === ParameterType.real) return value.setReal(number / field.scale);
  return value.setInteger(number);
}

/** Adds a value to a message. Returns false for one that no data object can hold, such as null. */
export function encodeField(
  field: BoundField,
  value: Readonly<Value>,
  writer: MessageWriter,
  scratch: Uint8Array,
): boolean {
  const { descriptor, length } = field;
  const { type, bytes, start, end } = value;
  if (type === ValueType.null) return false;
  if (type === ValueType.string || type === ValueType.octets) {
    if (end - start > length || (type === ValueType.octets && start === end)) return false;
    const compresses = formatOf(descriptor) === Format.compressedSerialNumber;
    const last = compresses && end - start === length ? compressedEnd(bytes, start) : end;
    writer.text(descriptor, bytes, start, last);
  } else if (length > HALF) {
    const high = highHalfAt(descriptor);
    const low = HALF - high;
    writeInteger(descriptor, value.high, scratch, high, high + HALF);
    writeInteger(descriptor, value.low, scratch, low, low + HALF);
    writer.data(descriptor, scratch, 0, length);
  } else {
    const number = Math.round(value.number * field.scale);
    const range = 2 ** (8 * length);
    const least = field.signed ? -range / 2 : 0;
    if (!(number >= least && number < least + range)) return false;
    writer.integer(descriptor, number, length);
  }
  return true;
}
