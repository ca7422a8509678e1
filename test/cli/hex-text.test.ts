import fc from "fast-check";
import { expect, test } from "vitest";
import { HexReader } from "../../tools/hex-text.ts";

const pairs = (bytes) => Buffer.from(bytes).toString("hex").match(/../g) ?? [];
const rows = (bytes) => (pairs(bytes).join(" ") + " ").match(/.{1,48}/g) ?? [];
const offset = (row) => (16 * row).toString(16).padStart(8, "0");

const FORMS = {
  bare: (bytes) => pairs(bytes).join(""),
  "wrapped within a byte": (bytes) => pairs(bytes).join("").replace(/.{7}/g, "$&\r\n"),
  "a list": (bytes) => [...bytes].map((byte) => `0x${byte.toString(16)}`).join(", "),
  escapes: (bytes) => `\\x${pairs(bytes).join("\\x")}`,
  "with comments": (bytes) => rows(bytes).join("# face 0x\r"),
  "a dump": (bytes) =>
    rows(bytes)
      .map((row, at) => `${offset(at)}  ${row}  abcd\r\n`)
      .join(""),
};

test.each(Object.entries(FORMS))("hex as %s gives its bytes wherever it is split", (_, write) => {
  const frames = fc.uint8Array({ maxLength: 60 }).map((rest) => Buffer.from([0xfe, ...rest]));
  fc.assert(
    fc.property(frames, fc.integer({ min: 1, max: 9 }), (bytes, size) => {
      const reader = new HexReader("a.hex");
      const pieces = write(bytes).match(new RegExp(`[^]{1,${size}}`, "g"));
      const read = [...pieces.map((piece) => reader.add(piece)), reader.finish()];
      expect(Buffer.concat(read)).toEqual(bytes);
    }),
  );
});
