import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Entry } from "../../src/webxi/codec/entry.ts";
import { MessageFormat, MessageType } from "../../src/webxi/codec/format.ts";
import { MessageFramer } from "../../src/webxi/codec/framer.ts";
import { MessageReader, NAMED_STATE } from "../../src/webxi/codec/reader.ts";
import { DEFAULT_TIME_FAMILY, Ticks, ticksPerSecond } from "../../src/webxi/codec/time.ts";
import { MessageWriter } from "../../src/webxi/codec/writer.ts";
import { fromHex, toHex } from "../support/hex.ts";

const SPANS = ["text", "data", "ids"];
const TIME = Object.assign(new Ticks(), { low: 0x04030201, high: 0x88070605 });
const le = (number, size) => toHex(new Uint8Array(Uint32Array.of(number).buffer), 0, size);

/** A message from the table in §9.5. */
function message(type, content) {
  const length = le(fromHex(content).length, 4);
  return fromHex(`424b 1000 ${le(type, 2)} 0000 00000000 0102030405060788 ${length} ${content}`);
}

function readAll(bytes, names, reader = new MessageReader((id) => (id === 7 ? 2 : 0))) {
  expect(reader.open(bytes, 0, bytes.length)).toBe(true);
  const entries: any[] = [];
  const show = (field) => (field.bytes ? toHex(field.bytes, field.start, field.end) : field);
  while (reader.next()) {
    entries.push(Object.fromEntries(names.map((name) => [name, show(reader.entry[name])])));
  }
  return entries;
}

function entryOf(fields) {
  const entry = new Entry();
  for (const [name, value] of Object.entries<any>(fields)) {
    if (SPANS.includes(name)) entry[name].set(fromHex(value), 0, value.length / 2);
    else entry[name] = value;
  }
  return entry;
}

// prettier-ignore
const CASES: any[] = [
  ["raw SequenceData", MessageType.sequenceData, "0200 00 00 0600 02000000 b824 feff 00000000",
    [{ id: 6, data: "b824" }, { id: -2, data: "" }]],
  ["MP3 SequenceData", MessageType.sequenceData, "0100 01 00 0200 9c00 9d00 02000000 fffb",
    [{ ids: "9c009d00", data: "fffb" }], MessageFormat.mp3],
  ["FLAC SequenceData", MessageType.sequenceData, "0100 02 00 0100 9d00 03000000 fff8c9",
    [{ ids: "9d00", data: "fff8c9" }], MessageFormat.flac],
  ["AuxSequenceData", MessageType.auxSequenceData,
    "0200 0000 0700 0200 00000000 0100 10000000 0200 0900 0000",
    [{ id: 7, count: 2, data: "000000000100100000000200" }, { id: 9, count: 0, data: "" }]],
  ["DataQuality", MessageType.dataQuality, "0100 0000 0300 1200 00000000", [{ id: 3, flags: 18 }]],
  ["State", MessageType.state, "03000000 534c4d 0400 0000", [{ text: "534c4d", kind: 4 }]],
  ["Status of an unlisted type", MessageType.status,
    "0100 0200 1600 0000 ffffffff 05000000 02000000 6f6b",
    [{ channelType: 1, channelId: 2, kind: 22, value1: -1, value2: 5, text: "6f6b" }]],
  ["Trigger", MessageType.trigger, "0600 0100", [{ id: 6, kind: 1 }]],
  ["Node", MessageType.node, "0100 0000 0500 0000 02000000 2f61 01000000 32",
    [{ flags: 5, text: "2f61", data: "32" }]],
  ["Sync", MessageType.sync, "d2040000", [{ id: 1234 }]],
  ["Debug", MessageType.debug, "02000000 c3a6", [{ text: "c3a6" }]],
  ["Package", MessageType.package, "0100 0000 0800 0300 010203", [{ id: 8, data: "010203" }]],
];

describe.each(CASES)("%s", (_name, type, content, entries, format?) => {
  const bytes = message(type, content);
  const write = (buffer, room) => {
    const writer = new MessageWriter().into(buffer, 3, 3 + room).begin(type, TIME, format);
    for (const fields of entries) writer.add(entryOf(fields));
    return writer.end();
  };

  test("is written as the document lays it out", () => {
    const buffer = new Uint8Array(100).fill(0xee);
    expect(toHex(buffer, 3, write(buffer, bytes.length))).toBe(toHex(bytes));
  });

  test("is refused, and stays inside its room, when one byte is lacking", () => {
    const buffer = new Uint8Array(100).fill(0xee);
    expect(write(buffer, bytes.length - 1)).toBe(-1);
    expect(new Set(buffer.subarray(2 + bytes.length))).toEqual(new Set([0xee]));
  });

  test("is read", () => {
    expect(readAll(bytes, Object.keys(entries[0]))).toEqual(entries);
  });

  test("is malformed when its content stops short", () => {
    const reader = new MessageReader(() => 2);
    readAll(message(type, content.slice(0, -2)), [], reader);
    expect(reader.malformed).toBe(true);
  });
});

test("the start of a real meter's message decodes", () => {
  const captured = fromHex(`
    42 4b 10 00 01 00 00 00 00 00 00 00 00 00 01 00 32 ae 4a 5d 36 00 00 00 04 00 00 00
    f5 01 08 00 00 00 00 00 00 00 0e 00 00 00  f6 01 08 00 00 00 00 00 00 00 25 ae 4a 5d  fa 01`);
  const reader = new MessageReader();
  expect(readAll(captured, ["id", "data"], reader)).toEqual([
    { id: 501, data: "000000000e000000" },
    { id: 502, data: "0000000025ae4a5d" },
  ]);
  expect(reader.type).toBe(MessageType.sequenceData);
  expect(new Date(reader.time.high * 1000).toISOString()).toBe("2019-08-07T10:55:46.000Z");
  expect(reader.malformed).toBe(true);
});

test("a State in the meter's form is written, and told from the document's", () => {
  const bytes = message(MessageType.state, "03000000 534c4d 06000000 506175736564");
  const fields = { text: "534c4d", data: "506175736564" };
  expect(readAll(bytes, ["text", "data", "kind"])).toEqual([{ ...fields, kind: NAMED_STATE }]);

  const buffer = new Uint8Array(bytes.length);
  const writer = new MessageWriter().into(buffer, 0, buffer.length);
  writer.begin(MessageType.state, TIME).asMeterState().add(entryOf(fields)).end();
  expect(buffer).toEqual(bytes);
});

test("values of an unknown sequence end an AuxSequenceData message", () => {
  const bytes = message(MessageType.auxSequenceData, "0100 0000 0900 0100 00000000 0100");
  expect(readAll(bytes, ["id"])).toEqual([]);
});

test("a message of an unknown type has no entries and is not malformed", () => {
  const reader = new MessageReader();
  expect(readAll(message(8, "0102"), [], reader)).toEqual([]);
  expect(reader).toMatchObject({ type: 8, malformed: false });
});

test("no content makes the reader throw or point outside the message", () => {
  const small = fc.uint8Array({ max: 4, maxLength: 40 });
  fc.assert(
    fc.property(fc.nat(12), fc.oneof(small, fc.uint8Array()), (type, content) => {
      const bytes = message(type, toHex(content));
      const reader = new MessageReader(() => 1);
      reader.open(bytes, 0, bytes.length);
      while (reader.next()) {
        for (const span of SPANS) expect(reader.entry[span].end).toBeLessThanOrEqual(bytes.length);
      }
    }),
  );
});

describe("the framer", () => {
  const sync = message(MessageType.sync, "01000000");
  const longHeader = fromHex(
    "424b 1400 0700 0000 00000000 0000000000000000 aabbccdd 04000000 02000000",
  );

  function frame(bytes, step) {
    const found: string[] = [];
    const framer = new MessageFramer(new Uint8Array(64), (...span) => found.push(toHex(...span)));
    for (let at = 0; at < bytes.length; at += step) {
      framer.push(bytes, at, Math.min(at + step, bytes.length));
    }
    return { found, strayBytes: framer.strayBytes, oversized: framer.oversized };
  }

  test("finds messages among noise and oversized ones, however they are split", () => {
    const empty = message(8, "");
    const huge = message(MessageType.debug, toHex(sync).repeat(3));
    const bytes = Buffer.concat([sync, fromHex("00 42 42 4b"), empty, huge, longHeader]);
    for (let step = 1; step <= bytes.length; step++) {
      expect(frame(bytes, step)).toEqual({
        found: [sync, empty, longHeader].map((each) => toHex(each)),
        strayBytes: 4,
        oversized: 1,
      });
    }
  });

  test("passes on a later version's longer header, which the reader skips", () => {
    expect(readAll(longHeader, ["id"])).toEqual([{ id: 2 }]);
  });
});

describe("time", () => {
  const family = (k, l, m, n) => (k << 24) | (l << 16) | (m << 8) | n;
  // §8.1.3, with the years until each wraps.
  const FAMILIES = [
    [family(32, 0, 0, 0), 136],
    [family(27, 0, 2, 0), 174],
    [family(25, 0, 3, 0), 139],
    [family(23, 1, 3, 0), 186],
    [family(18, 2, 2, 2), 202],
  ];

  test("the default family is the meter's", () => expect(DEFAULT_TIME_FAMILY).toBe(536870912));

  test.each(FAMILIES)("family %i wraps after %i years and counts exactly", (family, years) => {
    const rate = ticksPerSecond(family);
    expect(Math.round(2 ** 64 / rate / (365.25 * 86400))).toBe(years);
    fc.assert(
      fc.property(fc.nat(2 ** 31 - 1), fc.nat(2 ** 31 - 1), (seconds, quarters) => {
        const expected = (BigInt(seconds * 4 + quarters) * BigInt(rate)) / 4n;
        expect(new Ticks().set(seconds, quarters * 250, rate).toBigInt()).toBe(expected);
      }),
    );
  });
});
