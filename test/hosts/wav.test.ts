import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { wavAudio } from "../../hosts/node/audio.ts";
import { WavReader } from "../../hosts/node/wav.ts";
import { VirtualClock } from "../../hosts/sim/clock.ts";
import { fromHex } from "../support/hex.ts";
import { chunk, formatChunk, riff, wav } from "../support/wav.ts";

const folder = mkdtempSync(join(tmpdir(), "cinderwire-wav-"));
const path = join(folder, "sound.wav");
afterAll(() => rmSync(folder, { recursive: true }));

function play(bytes, count = 3) {
  writeFileSync(path, bytes);
  const reader = new WavReader(path);
  const block = new Int32Array(count);
  reader.fill(block);
  reader.close();
  return [...block];
}

const data = (hex, size?) => chunk("data", fromHex(hex), size);
const HALF_LOWEST_HALF = [2 ** 22, -(2 ** 23), 2 ** 22];

test.each([
  ["8 bits", { bits: 8 }, "c0 00"],
  ["16 bits", { bits: 16 }, "0040 0080"],
  ["24 bits, extensible", { extensible: true }, "000040 000080"],
  ["32 bits", { bits: 32 }, "00000040 00000080"],
  ["floats, clipped", { tag: 3, bits: 32 }, "0000003f 000000c0"],
  ["doubles", { tag: 3, bits: 64 }, "000000000000e03f 000000000000f0bf"],
  ["two channels", { bits: 16, channels: 2 }, "0040 1111 0080 2222"],
])("a file of %s plays in a loop", (_name, format, hex) => {
  expect(play(riff(formatChunk(format), data(hex)))).toEqual(HALF_LOWEST_HALF);
});

test("other chunks, of odd size too, are passed over", () => {
  const note = chunk("LIST", Buffer.from("odd"));
  const file = riff(note, formatChunk({ bits: 16 }), note, data("0040 0080"), note);
  expect(play(file)).toEqual(HALF_LOWEST_HALF);
});

test.each([0, 0xffffffff])("a recording that was cut off with a size of %i plays", (size) => {
  expect(play(riff(formatChunk({ bits: 16 }), data("0040 0080", size)))).toEqual(HALF_LOWEST_HALF);
});

test.each([
  ["is not a WAV file", Buffer.from("ID3")],
  ["is compressed or damaged", riff(formatChunk({ tag: 0x55 }), data("0000"))],
  ["is compressed or damaged", riff(formatChunk({ channels: 0 }), data("0000"))],
  ["is damaged", riff(formatChunk({ rate: 0 }), data("000000"))],
  ['has no "data" chunk', riff(formatChunk({}))],
  ["holds no sound", riff(formatChunk({}), data(""))],
])("a file that %s is refused by name", (problem, bytes) => {
  expect(() => play(bytes)).toThrow(`${path} ${problem}. Save the sound as`);
});

test("a file arrives as audio at its own rate, in real time", () => {
  writeFileSync(path, wav([1, 2, 3], 44100));
  const clock = new VirtualClock();
  let blocks = 0;
  const options = { sampleRate: 65536, block: new Int32Array(441), onBlock: () => blocks++ };
  const input = wavAudio(clock, path).open(options);
  clock.advance(1005);
  input.close();
  clock.advance(1000);
  expect({ rate: input.sampleRate, blocks }).toEqual({ rate: 44100, blocks: 100 });
});
