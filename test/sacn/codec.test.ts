import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { writeNameText } from "../../src/sacn/codec/name.ts";
import * as sacn from "../../src/sacn/index.ts";
import { fromHex, toHex } from "../support/hex.ts";
import { cidOf, dataPacket, discoveryPacket, draftPacket, range, syncPacket } from "./packets.ts";

const { Discard, PacketReader, PacketType } = sacn;

const SOURCE_A = { cid: sacn.parseCid("ef07c8dd-0064-4401-a3a2-459ef8e6143e"), name: "Source_A" };
const EXCITING_DATA = Uint8Array.from(range(512), (slot) => slot * 7);
const TABLE_B1 = fromHex(`0010 0000 4153432d45312e3137000000 726e 00000004
  ef07c8dd00644401a3a2459ef8e6143e 7258 00000002 536f757263655f41 ${"00".repeat(56)}
  64 1f1a 9a 00 0001 720b 02 a1 0000 0001 0201 00 ${toHex(EXCITING_DATA)}`);
const TABLE_B2 = fromHex(`0010 0000 4153432d45312e3137000000 7021 00000008
  ef07c8dd00644401a3a2459ef8e6143e 700b 00000001 ec 1f1a 0000`);

/** Reads a packet from the middle of a larger buffer. */
function read(packet, draft = false) {
  const reader = new PacketReader(draft);
  const bytes = Uint8Array.from([9, 9, 9, ...packet, 9, 9]);
  const discard = reader.read(bytes, 3, 3 + packet.length);
  const payload = [...bytes.subarray(reader.start, reader.end)];
  const name = sacn.decodeName(bytes, reader.nameStart, reader.nameEnd);
  return { ...reader, reader, discard, payload, name, cid: sacn.formatCid(bytes, reader.cid) };
}

function altered(packet, at, ...bytes) {
  const copy = packet.slice();
  copy.set(bytes, at);
  return copy;
}

describe("Appendix B", () => {
  test("the data packet is written byte for byte", () => {
    const packet = new Uint8Array(sacn.MAX_DATA_BYTES).fill(0xee);
    sacn.beginData(packet, SOURCE_A, 1);
    sacn.putSlots(packet, 1, EXCITING_DATA, 0, 512);
    const fields = { priority: 100, syncAddress: 7962, sequence: 154, options: 0 };
    expect(toHex(packet, 0, sacn.finishData(packet, fields, 0, 512))).toBe(toHex(TABLE_B1));
  });

  test("the synchronization packet is written byte for byte", () => {
    const packet = new Uint8Array(49).fill(0xee);
    sacn.beginSync(packet, SOURCE_A, 7962);
    expect(toHex(packet, 0, sacn.finishSync(packet, 236))).toBe(toHex(TABLE_B2));
  });

  test("both packets are read", () => {
    expect(read(TABLE_B1)).toMatchObject({
      discard: Discard.none,
      type: PacketType.data,
      cid: "ef07c8dd-0064-4401-a3a2-459ef8e6143e",
      name: "Source_A",
      priority: 100,
      syncAddress: 7962,
      sequence: 154,
      options: 0,
      universe: 1,
      startCode: 0,
      payload: [...EXCITING_DATA],
    });
    expect(read(TABLE_B2)).toMatchObject({
      discard: Discard.none,
      type: PacketType.synchronization,
      sequence: 236,
      syncAddress: 7962,
    });
  });
});

const DISCOVERY = discoveryPacket({ universes: [1, 2] });

test.each([
  ["a wrong preamble size", altered(TABLE_B1, 1, 0x11), Discard.preamble],
  ["a wrong post-amble size", altered(TABLE_B1, 3, 1), Discard.preamble],
  ["a wrong packet identifier", altered(TABLE_B1, 15, 1), Discard.preamble],
  ["wrong flags", altered(TABLE_B1, 16, 0xf2), Discard.length],
  ["a root layer beyond the datagram", altered(TABLE_B1, 17, 0x6f), Discard.length],
  ["a framing layer short of its contents", altered(TABLE_B1, 39, 0x57), Discard.length],
  ["a DMP layer short of its slots", altered(TABLE_B1, 116, 0x0a), Discard.length],
  ["an unknown root vector", altered(TABLE_B1, 18, 1), Discard.rootVector],
  ["the draft's root vector", draftPacket({ slots: [1] }), Discard.rootVector],
  ["an unknown framing vector", altered(TABLE_B1, 43, 1), Discard.framingVector],
  ["an unknown extended vector", altered(TABLE_B2, 43, 3), Discard.framingVector],
  ["a wrong DMP vector", altered(TABLE_B1, 117, 1), Discard.dmp],
  ["a wrong address type", altered(TABLE_B1, 118, 0xa2), Discard.dmp],
  ["a wrong first address", altered(TABLE_B1, 120, 1), Discard.dmp],
  ["a wrong increment", altered(TABLE_B1, 122, 2), Discard.dmp],
  ["no start code", altered(TABLE_B1, 123, 0, 0), Discard.count],
  ["513 slots", dataPacket({ slots: range(513) }), Discard.count],
  ["universe 0", dataPacket({ universe: 0 }), Discard.universe],
  ["universe 64000", dataPacket({ universe: 64000 }), Discard.universe],
  ["synchronization address 0", syncPacket({ address: 0 }), Discard.universe],
  ["a wrong discovery vector", altered(DISCOVERY, 117, 2), Discard.discoveryVector],
  ["half a universe", altered(DISCOVERY, 113, 11), Discard.length],
  ["513 universes", discoveryPacket({ universes: range(513) }), Discard.count],
  ["a page after the last", altered(DISCOVERY, 118, 1), Discard.page],
])("discards %s", (_, packet, reason) => {
  expect(read(packet).discard).toBe(reason);
});

test("discards a packet that is cut short anywhere", () => {
  for (const packet of [TABLE_B1, TABLE_B2, DISCOVERY, draftPacket({ slots: [1, 2] })]) {
    for (let length = 0; length < packet.length; length++) {
      expect(read(packet.slice(0, length), true).discard).not.toBe(Discard.none);
    }
  }
});

test("ignores reserved fields and padding", () => {
  const packets = [
    altered(TABLE_B1, 112, 0x1f),
    altered(TABLE_B2, 47, 0xff, 0xff),
    altered(DISCOVERY, 108, 1, 2, 3, 4),
    [...TABLE_B2, 0, 0, 0],
  ];
  expect(packets.map((packet) => read(packet).discard)).toEqual([0, 0, 0, 0]);
});

test("whatever is accepted lies within the datagram", () => {
  const damage = fc.array(fc.tuple(fc.nat(129), fc.nat(255)), { maxLength: 3 });
  const packets = fc.constantFrom(dataPacket({ slots: range(9) }), DISCOVERY, TABLE_B2);
  fc.assert(
    fc.property(packets, damage, (packet, changes) => {
      const bytes = packet.map((byte, at) => changes.find(([to]) => to === at)?.[1] ?? byte);
      const { discard, start, end } = read(bytes, true);
      return discard !== Discard.none || (start <= end && end <= 3 + bytes.length);
    }),
    { numRuns: 2000 },
  );
});

test("reads the draft format when asked to", () => {
  const packet = draftPacket({ priority: 90, sequence: 7, universe: 300, slots: [4, 5, 6] });
  expect(read(packet, true)).toMatchObject({
    discard: Discard.none,
    name: "Old desk",
    priority: 90,
    sequence: 7,
    universe: 300,
    startCode: 0,
    payload: [4, 5, 6],
  });
});

test.each([0, 1, 39, 512])("a page of %i universes is written and read", (count) => {
  const universes = range(count, 300);
  const expected = discoveryPacket({ page: 1, lastPage: 2, universes });
  const packet = new Uint8Array(sacn.MAX_DISCOVERY_BYTES);
  sacn.beginDiscovery(packet, { cid: cidOf(1), name: "Desk 1" });
  universes.forEach((universe, index) => sacn.putUniverse(packet, index, universe));
  expect(toHex(packet, 0, sacn.finishDiscovery(packet, 1, 2, count))).toBe(toHex(expected));

  const { reader, payload, page, lastPage } = read(expected);
  expect(range(payload.length / 2, 0).map((index) => reader.universeAt(index))).toEqual(universes);
  expect([page, lastPage]).toEqual([1, 2]);
});

test("a long name is cut between characters, and ends with a NUL", () => {
  const packet = new Uint8Array(sacn.MAX_DATA_BYTES);
  sacn.beginData(packet, { cid: cidOf(1), name: "é".repeat(40) }, 1);
  expect(toHex(packet, 44, 108)).toBe(`${"c3a9".repeat(31)}0000`);
});

test("a name is read up to its NUL, and leniently", () => {
  expect(read(dataPacket({ name: [0x41, 0xff, 0x42, 0, 0xfe, 0x43] })).name).toBe("A\ufffdB");
  expect(read(dataPacket({ name: "x".repeat(64) })).name).toBe("x".repeat(64));
  const text = new Uint8Array(64);
  const name = fromHex("41 ff c3a9 80 e282 00 42");
  expect(Buffer.from(text.slice(0, writeNameText(name, 0, 9, text))).toString()).toBe("A?é???");
});

test("a new CID is a UUID of version 4", () => {
  const cids = range(50).map(() => sacn.formatCid(sacn.randomCid()));
  expect(new Set(cids).size).toBe(50);
  for (const cid of cids) expect(cid).toMatch(/^\w{8}-\w{4}-4\w{3}-[89ab]\w{3}-\w{12}$/);
  expect(() => sacn.parseCid("ef07c8dd-0064-4401-a3a2-459ef8e6143g")).toThrow(/is no CID/);
});
