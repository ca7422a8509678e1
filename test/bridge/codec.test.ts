import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { pad } from "../../src/bridge/codec/formats.ts";
import { checkStructure } from "../../src/bridge/codec/layout.ts";
import { INCOMPLETE, measureRecord, NOISE } from "../../src/bridge/codec/serial-record.ts";
import { Data, Flaw, Group, MessageReader, MessageWriter, Token } from "../../src/bridge/index.ts";
import { fromHex, toHex } from "../support/hex.ts";

const written = (writer) => toHex(writer.bytes, 0, writer.length);

describe("the writer", () => {
  test("puts descriptors low byte first, and ends a group with one FF", () => {
    const writer = new MessageWriter(new Uint8Array(16));
    expect(written(writer.group(0xcfc2).request(0xa059).close())).toBe("c2cf59a000ff");
  });

  test("orders an integer's bytes as its format says", () => {
    const writer = new MessageWriter(new Uint8Array(32));
    writer.integer(0x0102, 1234, 4).integer(0x010b, 1234, 4).integer(0x0102, -2, 2);
    expect(written(writer)).toBe("020104d2040000" + "0b0104000004d2" + "020102feff");
  });

  test("leaves out what does not fit, and is always well formed", () => {
    const steps = fc.array(fc.oneof(fc.constantFrom("open", "close"), fc.nat(20)));
    fc.assert(
      fc.property(fc.nat(40), steps, (size, list) => {
        const writer = new MessageWriter(new Uint8Array(size));
        let depth = 0;
        for (const step of list) {
          if (typeof step === "number") writer.integer(0x0102, 1, step);
          else if (step === "open" && depth < 16 && ++depth) writer.group(0x0180);
          else if (depth > 0 && depth--) writer.close();
        }
        while (depth-- > 0) writer.close();
        expect(writer.length).toBeLessThanOrEqual(size);
        expect(checkStructure(writer.bytes, 0, writer.length)).toBe(writer.length);
      }),
    );
  });

  test("throws for a close too many, and for data past 255 bytes", () => {
    const writer = new MessageWriter(new Uint8Array(512));
    expect(() => writer.close()).toThrow("No group is open");
    expect(() => writer.data(0x0101, new Uint8Array(256), 0, 256)).toThrow("up to 255 bytes");
  });
});

describe("the reader", () => {
  test("walks groups and data, and halts at a zero byte", () => {
    const reader = new MessageReader();
    const bytes = fromHex("c2cf 2b43 02 4e02 ff 00 ffff");
    expect(reader.open(bytes, 0, bytes.length)).toBeUndefined();
    expect([reader.next(), reader.descriptor]).toEqual([Token.group, Group.parseable]);
    expect([reader.next(), reader.unsigned()]).toEqual([Token.data, 19970]);
    expect([reader.next(), reader.next()]).toEqual([Token.groupEnd, Token.end]);
  });

  test.each([
    ["c2", Flaw.truncated],
    ["59a0", Flaw.truncated],
    ["59a0 02 01", Flaw.truncated],
    ["c2cf 59a0 00", Flaw.unclosed],
    ["c2cf 00 ff", Flaw.unclosed],
    ["c2cf ff ff", Flaw.unopened],
    ["c2cf".repeat(17) + "ff".repeat(17), Flaw.tooDeep],
  ])("finds the flaw in %s, and then reads nothing", (hex, flaw) => {
    const reader = new MessageReader();
    expect(reader.open(fromHex(hex), 0, fromHex(hex).length)).toBe(flaw);
    expect(reader.next()).toBe(Token.end);
  });
});

test.each([
  ["an integer", 0x0102, "d204", "d2040000"],
  ["a network integer", 0x010b, "04d2", "000004d2"],
  ["an address", 0x0106, "07", "00000007"],
  ["text", 0x0103, "4869", "48690000"],
  // The ROM id of Maxim's application note 27.
  ["a compressed serial number", 0x0105, "021cb801", "021cb801000000a2"],
])("%s is padded as its format implies", (_, descriptor, short, full) => {
  const target = new Uint8Array(full.length / 2).fill(0xee);
  pad(descriptor, fromHex(short), 0, short.length / 2, target, 0, target.length);
  expect(toHex(target)).toBe(full);
});

test("a serial record is told from a part of one, and from noise", () => {
  const measure = (hex) => measureRecord(fromHex(hex), 0, fromHex(hex).length);
  expect(measure("07 c2cf59a000ff 00 33d7")).toBe(6);
  expect(measure("07 c2cf59a0")).toBe(INCOMPLETE);
  expect(measure("07 c2cf59a000ff 01 33d7")).toBe(NOISE);
  expect(measure("fe 0102")).toBe(NOISE);
});

test("no two published objects share a descriptor, and each is of its kind", () => {
  const all = [...Object.values(Data), ...Object.values(Group)];
  expect(new Set(all).size).toBe(all.length);
  expect(Object.values(Data).filter((code) => code & 0x80)).toEqual([]);
  expect(Object.values(Group).filter((code) => !(code & 0x80))).toEqual([]);
});
