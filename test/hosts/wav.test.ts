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

const SHORTS = formatChunk({ bits: 16 });
const TAGS = chunk("LIST", Buffer.from("INFO"));

test.each(["RF64", "BW64"])("%s has the size of its sound in a chunk of its own", (signature) => {
  const sizes = chunk("ds64", fromHex(`${"00".repeat(8)}04${"00".repeat(19)}`));
  const file = riff(sizes, SHORTS, data("0040 0080", 0xffffffff), TAGS);
  file.write(signature);
  expect(play(file)).toEqual(HALF_LOWEST_HALF);
});

const odd = chunk("bext", Buffer.from("odd"));
const plain = riff(SHORTS, data("0040 0080"));

test.each([
  ["no padding after an odd chunk", riff(odd.subarray(0, -1), SHORTS, data("0040 0080"))],
  ["a letter as padding", riff(Buffer.from(odd).fill("x", 11), SHORTS, data("0040 0080"))],
  ["an ID3 tag in front", Buffer.concat([fromHex("494433 0400 00 00000002 0000"), plain])],
  ["no size for a frame", Buffer.from(plain).fill(0, 32, 34)],
  [
    "big-endian numbers",
    fromHex(
      "52494658 00000028 57415645 666d7420 00000010 0001 0001 0000bb80 00017700 0002 0010" +
        "64617461 00000004 4000 8000",
    ),
  ],
])("a file with %s plays", (_name, file) => {
  expect(play(file)).toEqual(HALF_LOWEST_HALF);
});

// The ends of the tables of G.711, whose full scales are 4,096 and 8,192.
test.each([
  ["A-law", 6, "d5 aa 2a", [1, 4032, -4032].map((value) => value * 2 ** 11)],
  ["µ-law", 7, "ff 80 00", [0, 8031, -8031].map((value) => value * 2 ** 10)],
])("a file in %s plays", (_name, tag, hex, samples) => {
  expect(play(riff(formatChunk({ tag, bits: 8 }), data(hex)))).toEqual(samples);
});

test.each([
  ["is not a WAV file", Buffer.from("ID3")],
  ["is compressed or damaged", riff(formatChunk({ tag: 0x55 }), data("0000"))],
  ["is compressed or damaged", riff(formatChunk({ channels: 0 }), data("0000"))],
  ["is damaged", riff(formatChunk({ rate: 0 }), data("000000"))],
  ['has no "data" chunk', riff(formatChunk({}))],
  ["holds no sound", riff(formatChunk({}), data(""))],
  ["holds no sound", riff(formatChunk({}), data(""), TAGS)],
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
