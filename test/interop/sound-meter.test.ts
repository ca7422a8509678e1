import { expect, test } from "vitest";
import { inputOf, SLM, startMeter, tone } from "../examples/sound-meter.ts";
import { decodeFlac } from "../support/flac.ts";

test("flac decodes the frames of sequence 157 to the input's samples", () => {
  const sine = tone(440, 110, 65536);
  const sampleAt = (index) => sine(index) + ((Math.imul(index, 2654435761) >> 20) | 0);
  const { put, stream } = startMeter(inputOf(65536, sampleAt));
  const { take } = stream({ Sequences: [157] });
  put(`${SLM}?Action=StartPause`);
  const frames = take(1000).map(({ bytes }) => bytes);
  const samples = decodeFlac(frames, { sampleRate: 65536, bitsPerSample: 24, blockSize: 4096 });
  expect(samples).toEqual(Int32Array.from({ length: 65536 }, (_, index) => sampleAt(index)));
});
