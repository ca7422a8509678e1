import { expect, test } from "vitest";
import { readSample, sampleBytes, SampleType, writeSample } from "../../src/bytes/sample.ts";
import { toHex } from "../support/hex.ts";

test.each<any>([
  ["Int8", -2, "fe", -2],
  ["UInt8", 300, "ff", 255],
  ["Int16", 9399.6, "b824", 9400],
  ["Int16", NaN, "0080", -32768],
  ["Int16", Infinity, "ff7f", 32767],
  ["UInt16", -1, "0000", 0],
  ["Int32", -2, "feffffff", -2],
  ["UInt32", 2 ** 32 - 1, "ffffffff", 2 ** 32 - 1],
  ["Int64", -(2 ** 32) - 1, "fffffffffeffffff", -(2 ** 32) - 1],
  ["Int64", Infinity, "00f0ffffffffff7f", 2 ** 63 - 4096],
  ["UInt64", 2 ** 63, "0000000000000080", 2 ** 63],
  ["Float", 1.5, "0000c03f", 1.5],
  ["Double", -2, "00000000000000c0", -2],
  ["Boolean", 7, "0100", 1],
  ["BKTimeSpan", 14.5, "000000800e000000", 14.5],
])("%s stores %d as %s", (name, sample, hex, readBack) => {
  const type = SampleType[name];
  const bytes = new Uint8Array(sampleBytes(type));
  writeSample(new DataView(bytes.buffer), 0, type, sample);
  expect(toHex(bytes)).toBe(hex);
  expect(readSample(new DataView(bytes.buffer), 0, type)).toBe(readBack);
});
