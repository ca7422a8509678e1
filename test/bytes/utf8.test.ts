import { isUtf8 as nodeIsUtf8 } from "node:buffer";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeUtf8, encodeUtf8, isUtf8, writeUtf8 } from "../../src/bytes/utf8.ts";
import { fromHex } from "../support/hex.ts";

test("encodes and decodes as Node does", () => {
  fc.assert(
    fc.property(fc.string({ unit: "binary" }), (text) => {
      const bytes = new TextEncoder().encode(text);
      expect(encodeUtf8(text)).toEqual(bytes);
      expect(decodeUtf8(bytes, 0, bytes.length)).toBe(text);
    }),
  );
});

test("writes a lone surrogate as the replacement character", () => {
  expect(encodeUtf8("\ud800a\udc00")).toEqual(fromHex("efbfbd 61 efbfbd"));
});

test("refuses text that does not fit", () => {
  expect(writeUtf8("a€", new Uint8Array(8), 1, 4)).toBe(-1);
  expect(writeUtf8("a€", new Uint8Array(8), 1, 5)).toBe(5);
});

test("judges validity as Node does", () => {
  const edges = [
    0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc2, 0xe0, 0xed, 0xf0, 0xf4, 0xff,
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...edges), { maxLength: 4 }), (list) => {
      const bytes = Uint8Array.from(list);
      expect(isUtf8(bytes, 0, bytes.length)).toBe(nodeIsUtf8(bytes));
    }),
    { numRuns: 5000 },
  );
});

test("keeps the text around a malformed byte", () => {
  expect(decodeUtf8(fromHex("41 e9 42"), 0, 3)).toBe("A\ufffdB");
});
