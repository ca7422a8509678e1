import type { Member } from "../../../bytes/enumeration.ts";
import type { Value } from "../../../bytes/value.ts";

/**
 * How a number lies in a packed stream. The bits say: float, signed, two of size, little-endian.
 */
export const StreamFormat = Object.freeze({
  uint8: 0,
  uint16be: 2,
  uint16le: 3,
  uint32be: 4,
  uint32le: 5,
  uint64be: 6,
  uint64le: 7,
  int8: 8,
  int16be: 10,
  int16le: 11,
  int32be: 12,
  int32le: 13,
  int64be: 14,
  int64le: 15,
  float32be: 20,
  float32le: 21,
  float64be: 22,
  float64le: 23,
});
export type StreamFormat = Member<typeof StreamFormat>;

export const FORMAT_FLOAT = 16;
export const FORMAT_SIGNED = 8;
export const FORMAT_LITTLE_ENDIAN = 1;

export function isStreamFormat(format: number): format is StreamFormat {
  const isFloat = format >= StreamFormat.float32be && format <= StreamFormat.float64le;
  return isFloat || (format >= StreamFormat.uint8 && format <= StreamFormat.int64le);
}

export function formatSize(format: number): number {
  return 1 << ((format >> 1) & 3);
}

/** Puts a real in a float format, or an integer in one of the others. */
export function writePacked(
  format: StreamFormat,
  value: Readonly<Value>,
  view: DataView,
  at: number,
): void {
  const size = formatSize(format);
  const little = (format & FORMAT_LITTLE_ENDIAN) !== 0;
  if ((format & FORMAT_FLOAT) !== 0) {
    if (size === 4) view.setFloat32(at, value.number, little);
    else view.setFloat64(at, value.number, little);
    return;
  }
  for (let index = 0; index < size; index++) {
    const half = index < 4 ? value.low : value.high;
    view.setUint8(at + (little ? index : size - 1 - index), half >> (8 * (index & 3)));
  }
}
