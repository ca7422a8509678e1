import { readSample, sampleBytes, SampleType } from "../../../bytes/sample.ts";
import { ticksPerSecond } from "../time.ts";
import { sampleTypeOf, type SequenceInfo, valueBytesOf } from "./sequences.ts";

/** One scaled number. Null is a level with no result, and a bigint an unscaled 64-bit integer. */
export type Sample = number | bigint | null;

/** What a sound level meter sends for a level that it does not have. */
const NO_RESULT = -32768;

function isLevel({ unit, scale }: SequenceInfo): boolean {
  return scale === 0.01 || (unit?.startsWith("dB") ?? false);
}

function sampleAt(sequence: SequenceInfo, type: SampleType, view: DataView, at: number): Sample {
  const { scale, offset, timeFamily } = sequence;
  if (type === SampleType.BKTimeSpan) {
    return readSample(view, at, SampleType.UInt64) / ticksPerSecond(timeFamily);
  }
  const stored = readSample(view, at, type);
  if (type === SampleType.Int16 && stored === NO_RESULT && isLevel(sequence)) return null;
  if (scale === 1 && offset === 0 && !Number.isSafeInteger(stored)) {
    if (type === SampleType.Int64) return view.getBigInt64(at, true);
    if (type === SampleType.UInt64) return view.getBigUint64(at, true);
  }
  // 9407 / 100 is 94.07, where 9407 * 0.01 is 94.07000000000001.
  return (Number.isInteger(1 / scale) ? stored / (1 / scale) : stored * scale) + offset;
}

/** The whole values in a raw block, each as its list of numbers. Undefined for an unknown type. */
export function readValues(sequence: SequenceInfo, bytes: Uint8Array): Sample[][] | undefined {
  const type = sampleTypeOf(sequence);
  if (type === undefined) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const size = valueBytesOf(sequence);
  const step = sampleBytes(type);
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, value) =>
    Array.from({ length: size / step }, (_, index) =>
      sampleAt(sequence, type, view, value * size + index * step),
    ),
  );
}
