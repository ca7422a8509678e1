import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { FlacEncoder } from "../../src/webxi/codec/flac.ts";
import { decodeFlac } from "../support/flac.ts";

function encode(samples, format) {
  const encoder = new FlacEncoder(format);
  const frames: Uint8Array[] = [];
  for (let at = 0; at < samples.length; at += format.blockSize) {
    const block = samples.subarray(at, at + format.blockSize);
    frames.push(encoder.frame.slice(0, encoder.encode(block, block.length)));
  }
  return frames;
}

describe.each([
  { sampleRate: 65536, bitsPerSample: 24, blockSize: 4096 },
  { sampleRate: 44100, bitsPerSample: 16, blockSize: 1000 },
  { sampleRate: 96000, bitsPerSample: 24, blockSize: 16 },
])("flac decodes frames of $blockSize samples at $sampleRate Hz", (format) => {
  const top = 2 ** (format.bitsPerSample - 1);
  const noise = fc.sample(fc.noBias(fc.integer({ min: -top, max: top - 1 })), 40_003);
  const signal = (at) => Int32Array.from(noise, (_, index) => at(index));

  test.each([
    ["a tone", (index) => (top - 1) * Math.sin(index / 10)],
    ["full-scale noise", (index) => noise[index]],
    ["quiet noise", (index) => noise[index] % 5],
    ["silence", () => 0],
    ["an offset", () => -1234],
    ["a ramp", (index) => index - 20_000],
    ["both extremes in turn", (index) => (index % 2 ? top - 1 : -top)],
    ["lone clicks", (index) => (index % 3000 === 7 ? -top : 0)],
  ])("of %s", (_name, at) => {
    const samples = signal(at);
    const decoded = decodeFlac(encode(samples, format), format);
    expect(Buffer.from(decoded.buffer).equals(Buffer.from(samples.buffer))).toBe(true);
  });
});

test("a 1 kHz tone takes less than half of its raw size", () => {
  const tone = Int32Array.from({ length: 4096 }, (_, at) => 1e6 * Math.sin((at * 6283) / 65536));
  const [frame] = encode(tone, { sampleRate: 65536, bitsPerSample: 24, blockSize: 4096 });
  expect(frame.length).toBeLessThan((4096 * 3) / 2);
});
