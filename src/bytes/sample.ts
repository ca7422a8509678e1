import type { Member } from "./enumeration.ts";
import { highHalf, joinHalves, lowHalf } from "./value.ts";

/** How one number of a sequence is stored. All are little-endian. */
export const SampleType = Object.freeze({
  Int8: 0,
  UInt8: 1,
  Int16: 2,
  UInt16: 3,
  Int32: 4,
  UInt32: 5,
  Int64: 6,
  UInt64: 7,
  Float: 8,
  Double: 9,
  /** Two floats, each of which counts as a sample here. */
  Complex32: 10,
  Complex64: 11,
  Boolean: 12,
  /** Seconds, stored as 64 bits of 2^-32 s. */
  BKTimeSpan: 13,
});
export type SampleType = Member<typeof SampleType>;

const SAMPLE_BYTES = Object.freeze([1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 4, 8, 2, 8]);
const TICKS_PER_SECOND = 2 ** 32;

export function sampleBytes(type: SampleType): number {
  return SAMPLE_BYTES[type];
}

/** The size of one value of a sequence, which may be a vector, and may be complex. */
export function valueBytes(type: SampleType, vectorLength: number): number {
  const complex = type === SampleType.Complex32 || type === SampleType.Complex64;
  return sampleBytes(type) * vectorLength * (complex ? 2 : 1);
}

function isSigned(type: SampleType): boolean {
  return type <= SampleType.Int64 && type % 2 === 0;
}

/** Rounds and clips. NaN becomes the type's lowest number, which meters read as "no result". */
function toInteger(type: SampleType, sample: number): number {
  const span = 2 ** (8 * SAMPLE_BYTES[type]);
  const lowest = isSigned(type) ? -span / 2 : 0;
  const highest = lowest + span - Math.max(1, span * Number.EPSILON);
  return sample >= lowest ? Math.min(Math.round(sample), highest) : lowest;
}

export function writeSample(view: DataView, at: number, type: SampleType, sample: number): void {
  switch (type) {
    case SampleType.Float:
    case SampleType.Complex32:
      return view.setFloat32(at, sample, true);
    case SampleType.Double:
    case SampleType.Complex64:
      return view.setFloat64(at, sample, true);
    case SampleType.Boolean:
      return view.setUint16(at, sample ? 1 : 0, true);
  }
  const scale = type === SampleType.BKTimeSpan ? TICKS_PER_SECOND : 1;
  const integer = toInteger(type, sample * scale);
  const size = SAMPLE_BYTES[type];
  if (size === 1) view.setUint8(at, integer);
  else if (size === 2) view.setUint16(at, integer, true);
  else view.setUint32(at, lowHalf(integer), true);
  if (size === 8) view.setInt32(at + 4, highHalf(integer), true);
}

/** A 64-bit integer reads as the nearest double. */
export function readSample(view: DataView, at: number, type: SampleType): number {
  switch (type) {
    case SampleType.Int8:
      return view.getInt8(at);
    case SampleType.UInt8:
      return view.getUint8(at);
    case SampleType.Int16:
      return view.getInt16(at, true);
    case SampleType.UInt16:
      return view.getUint16(at, true);
    case SampleType.Int32:
      return view.getInt32(at, true);
    case SampleType.UInt32:
      return view.getUint32(at, true);
    case SampleType.Int64:
      return joinHalves(view.getInt32(at + 4, true), view.getUint32(at, true));
    case SampleType.UInt64:
      return joinHalves(view.getUint32(at + 4, true), view.getUint32(at, true));
    case SampleType.Float:
    case SampleType.Complex32:
      return view.getFloat32(at, true);
    case SampleType.Double:
    case SampleType.Complex64:
      return view.getFloat64(at, true);
    case SampleType.Boolean:
      return view.getUint16(at, true) === 0 ? 0 : 1;
    case SampleType.BKTimeSpan:
      return readSample(view, at, SampleType.UInt64) / TICKS_PER_SECOND;
  }
}
