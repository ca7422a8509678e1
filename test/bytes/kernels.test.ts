import { expect, test } from "vitest";
import { crcTable } from "../../src/bytes/crc-table.ts";
import { copy, equal } from "../../src/bytes/kernels/copy.ts";
import { crc } from "../../src/bytes/kernels/crc.ts";

test.each([
  ["CRC-16/X-25", 0x8408, 0xffff, 0x906e ^ 0xffff],
  ["CRC-16/ARC", 0xa001, 0, 0xbb3d],
  ["CRC-8/MAXIM", 0x8c, 0, 0xa1],
])("%s gives its catalogued check value", (_, polynomial, seed, check) => {
  expect(crc(crcTable(polynomial), seed, Buffer.from("-123456789-"), 1, 10)).toBe(check);
});

test("copies within one array in either direction", () => {
  const bytes = Uint8Array.of(1, 2, 3, 4, 5);
  expect(copy(bytes, 0, 3, bytes, 1)).toBe(4);
  expect([...bytes]).toEqual([1, 1, 2, 3, 5]);
  copy(bytes, 2, 5, bytes, 0);
  expect([...bytes]).toEqual([2, 3, 5, 3, 5]);
});

test("compares only the range", () => {
  expect(equal(Uint8Array.of(9, 1, 2, 9), 1, 3, Uint8Array.of(1, 2), 0)).toBe(true);
  expect(equal(Uint8Array.of(9, 1, 2, 9), 1, 3, Uint8Array.of(1, 3), 0)).toBe(false);
});
