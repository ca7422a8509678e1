import { describe, expect, test } from "vitest";
import { toHex } from "../support/hex.ts";
import { dataPacket, range } from "./packets.ts";
import { setLevels, stage } from "./stage.ts";

function sending(options = {}, network = {}) {
  const rig = stage({ capacity: 2048 });
  const source = rig.source(1, network);
  const sent = (type = "data") => rig.wire.filter((packet) => packet.type === type);
  return { ...rig, source, universe: source.add(1, options), sent };
}

const gaps = (packets) =>
  packets.slice(1).map(({ time }, at) => Math.round(time - packets[at].time));

test("is silent until it has levels", () => {
  const { clock, wire, universe } = sending();
  universe.setSlotPriorities(Uint8Array.of(100), 0, 1);
  universe.terminate();
  clock.advance(30_000);
  expect(wire).toEqual([]);
});

test("sends to the universe's group and port, at priority 100 unless told otherwise", () => {
  const { clock, source, sent } = sending();
  setLevels(source.add(63999), 1, 2, 3);
  clock.advance();
  expect(sent()[0].to).toBe("239.255.249.255:5568");
  expect(toHex(sent()[0].bytes)).toBe(toHex(dataPacket({ universe: 63999, slots: [1, 2, 3] })));
});

test("repeats a change three times, then keeps it alive", () => {
  const { clock, universe, sent } = sending();
  for (let time = 0; time < 3000; time += 10) {
    setLevels(universe, 7);
    clock.advance(10);
  }
  expect(gaps(sent())).toEqual([23, 23, 23, 850, 850, 850]);
  expect(sent().map(({ bytes }) => toHex(bytes))).toEqual(
    range(7, 0).map((sequence) => toHex(dataPacket({ sequence, slots: [7] }))),
  );
});

test.each([
  [undefined, 44],
  [200, 200],
])("with maxRate %s, sends %i packets a second, and the latest levels", (maxRate, expected) => {
  const { clock, universe, sent } = sending({ maxRate });
  for (let time = 0; time < 999; time++) {
    setLevels(universe, time >> 8, time);
    clock.advance(1);
  }
  expect(sent().length).toBe(expected);
  clock.advance(25);
  expect(sent().at(-1).slots).toEqual([3, 998 & 0xff]);
});

test("each universe has one sequence for all start codes, which wraps", () => {
  const { clock, source, universe, sent } = sending();
  setLevels(source.add(2), 1);
  for (let round = 0; round < 100; round++) {
    setLevels(universe, round);
    universe.setSlotPriorities(Uint8Array.of(round), 0, 1);
    universe.sendAlternate(0x17, Uint8Array.of(round), 0, 1);
    clock.advance(70);
  }
  for (const number of [1, 2]) {
    const packets = sent().filter((packet) => packet.universe === number);
    expect(packets.map(({ sequence }) => sequence)).toEqual(packets.map((_, at) => at & 0xff));
  }
  const packets = sent().filter((packet) => packet.universe === 1);
  expect(packets.length).toBeGreaterThan(256);
  expect(packets.length).toBeLessThanOrEqual(7 * 44 + 3);
});

test("sends priorities for each slot ahead of the levels, and none above 200", () => {
  const { clock, universe, sent } = sending();
  universe.setSlotPriorities(Uint8Array.of(0, 150, 255), 0, 3);
  setLevels(universe, 1, 2, 3);
  clock.advance(2000);
  expect(sent().slice(0, 2)).toMatchObject([
    { startCode: 0xdd, slots: [0, 150, 200] },
    { startCode: 0, slots: [1, 2, 3] },
  ]);
  expect(gaps(sent().filter(({ startCode }) => startCode === 0xdd))).toEqual([
    45, 45, 45, 850, 850,
  ]);
  universe.clearSlotPriorities();
  const before = sent().length;
  clock.advance(2000);
  expect(
    sent()
      .slice(before)
      .map(({ startCode }) => startCode),
  ).toEqual([0, 0]);
});

test("a new priority or preview flag goes out at once", () => {
  const { clock, universe, sent } = sending({ preview: true, forceSync: true });
  setLevels(universe, 1);
  clock.advance(200);
  expect(sent().at(-1)).toMatchObject({ priority: 100, options: 0xa0 });
  universe.setPriority(0);
  universe.setPreview(false);
  clock.advance();
  expect(sent().at(-1)).toMatchObject({ time: 200, priority: 0, options: 0x20 });
});

test("setSlots changes a part, and what lay beyond a shorter universe does not come back", () => {
  const { clock, universe, sent } = sending();
  setLevels(universe, 1, 2, 3, 4);
  setLevels(universe, 1, 2);
  universe.setSlots(5, Uint8Array.of(9, 8), 1, 2);
  clock.advance();
  expect(sent()[0].slots).toEqual([1, 2, 0, 0, 8]);
});

test("an alternate packet goes once, in the order in which it was handed in", () => {
  const { clock, universe, sent } = sending();
  const text = Uint8Array.of(5);
  setLevels(universe, 1);
  expect(universe.sendAlternate(0x17, text, 0, 1)).toBe(true);
  expect(universe.sendAlternate(0x18, text, 0, 1)).toBe(false);
  clock.advance(1);
  universe.sendAlternate(0x18, text, 0, 1);
  setLevels(universe, 2);
  clock.advance(500);
  expect(sent().map(({ startCode }) => startCode)).toEqual([0, 0x17, 0x18, 0, 0, 0, 0]);
});

test("terminates with three packets, and can start again", () => {
  const { clock, universe, sent } = sending();
  setLevels(universe, 1);
  clock.advance(200);
  universe.terminate();
  clock.advance(5000);
  expect(
    sent()
      .slice(4)
      .map(({ options }) => options),
  ).toEqual([0x40, 0x40, 0x40]);
  expect(gaps(sent().slice(4))).toEqual([23, 23]);
  expect(universe.active).toBe(false);
  setLevels(universe, 1);
  clock.advance();
  expect(sent().slice(7)).toMatchObject([{ options: 0, sequence: 7 }]);
});

test("closing terminates at once", () => {
  const { clock, source, universe, sent } = sending();
  setLevels(universe, 1);
  clock.advance();
  source.close();
  source.close();
  expect(sent().map(({ options }) => options)).toEqual([0, 0x40, 0x40, 0x40]);
});

test("a universe that is removed terminates at once, and can be added again", () => {
  const { clock, source, universe, sent } = sending();
  setLevels(universe, 1);
  clock.advance();
  source.remove(2);
  source.remove(1);
  clock.advance(1000);
  expect(sent().map(({ options }) => options)).toEqual([0, 0x40, 0x40, 0x40]);
  expect(sent("discovery").map(({ universes }) => universes)).toEqual([[1], []]);
  expect(source.add(1).active).toBe(false);
});

test("sends identical packets on IPv4 and IPv6, and by unicast", () => {
  const unicast = ["10.0.0.7", "[fd00::7]:6000"];
  const { clock, universe, sent } = sending({ multicast: true, unicast }, { ipv6: true });
  setLevels(universe, 1);
  clock.advance();
  expect(sent().map(({ to }) => to)).toEqual([
    "239.255.0.1:5568",
    "[ff18::8300:1]:5568",
    "10.0.0.7:5568",
    "[fd00::7]:6000",
  ]);
  expect(new Set(sent().map(({ bytes }) => toHex(bytes))).size).toBe(1);
});

test("can send on IPv6 alone, and counts what the host does not take", () => {
  const rig = sending({ multicast: true, unicast: ["10.0.0.7"] }, { ipv4: false, ipv6: true });
  setLevels(rig.universe, 1);
  rig.clock.advance();
  expect(rig.wire.map(({ to }) => to)).toEqual(["[ff18::8300:1]:5568", "[ff18::8300:fad6]:5568"]);
  expect(rig.source.counters).toEqual({ sent: 2, failedSends: 2 });
});

test("refuses what must not be sent", () => {
  const { source, universe } = sending();
  for (const number of [0, 64000, 64214, 1.5])
    expect(() => source.add(number)).toThrow(/1 to 63999/);
  expect(() => source.add(1)).toThrow(/added before/);
  expect(() => source.add(2, { priority: 201 })).toThrow(/0 to 200/);
  expect(() => source.add(2, { syncAddress: 64000 })).toThrow(/0 to 63999/);
  expect(() => source.add(2, { unicast: ["239.255.255.1"] })).toThrow(/multicast group/);
  expect(() => universe.setPriority(201)).toThrow(/0 to 200/);
  expect(() => universe.setLevels(new Uint8Array(513), 0, 513)).toThrow(/up to 512/);
  expect(() => universe.setSlots(512, new Uint8Array(2), 0, 2)).toThrow(/up to 512/);
  expect(() => universe.sendAlternate(0, new Uint8Array(2), 0, 2)).toThrow(/start code/);
});

describe("synchronization", () => {
  test("one packet follows the data of all universes, after the delay, on its own group", () => {
    const options = { syncAddress: 7962, syncDelay: 5 };
    const { clock, source, universe, wire, sent } = sending(options);
    setLevels(universe, 1);
    setLevels(source.add(2, options), 2);
    clock.advance(10);
    expect(wire.filter(({ type }) => type !== "discovery")).toMatchObject([
      { time: 0, universe: 1, sync: 7962 },
      { time: 0, universe: 2, sync: 7962 },
      { time: 5, type: "sync", sync: 7962, to: "239.255.31.26:5568" },
    ]);
    clock.advance(300_000);
    const syncs = sent("sync");
    expect(syncs.length).toBeGreaterThan(256);
    expect(syncs.map(({ sequence }) => sequence)).toEqual(syncs.map((_, at) => at & 0xff));
    expect(Math.max(...gaps(syncs))).toBe(850);
  });

  test.each([0, 2, 60])("what changes together is never split, with a delay of %i", (syncDelay) => {
    const { clock, source, universe, wire } = sending({ syncAddress: 9, syncDelay });
    const other = source.add(2, { syncAddress: 9, syncDelay });
    for (let level = 0; level < 200; level++) {
      // The second slot and the priorities give one universe more to send than the other.
      setLevels(universe, level >> 2, level);
      universe.setSlotPriorities(Uint8Array.of(level >> 4), 0, 1);
      setLevels(other, level >> 2);
      clock.advance(7 + ((level * 37) % 90));
    }
    const shown = {};
    for (const { type, universe, startCode, slots } of wire) {
      if (startCode === 0) shown[universe] = slots[0];
      if (type === "sync") expect(shown[1]).toBe(shown[2]);
    }
    expect(shown).toEqual({ 1: 49, 2: 49 });
  });

  test("reaches unicast receivers, and ends when the address becomes 0", () => {
    const { clock, universe, sent } = sending({ syncAddress: 9, unicast: ["10.0.0.7"] });
    setLevels(universe, 1);
    clock.advance(10);
    universe.setSyncAddress(0);
    clock.advance(3000);
    expect(sent("sync").map(({ to }) => to)).toEqual(["10.0.0.7:5568"]);
    expect(sent()[1].sync).toBe(0);
  });
});

describe("discovery", () => {
  test.each([
    [1, [1]],
    [39, [39]],
    [512, [512]],
    [513, [512, 1]],
    [1024, [512, 512]],
  ])("lists %i universes in order, in pages of %j", (count, sizes) => {
    const { clock, source, sent } = sending();
    for (const number of range(count, 2).reverse()) setLevels(source.add(number), 1);
    clock.advance();
    const pages = sent("discovery");
    expect(pages.map(({ universes }) => universes.length)).toEqual(sizes);
    expect(pages.flatMap(({ universes }) => universes)).toEqual(range(count, 2));
    const lastPage = sizes.length - 1;
    expect(pages).toMatchObject(
      sizes.map((_, page) => ({ page, lastPage, to: "239.255.250.214:5568" })),
    );
  });

  test("comes every 10 s, with one extra list for changes, and lists sync addresses", () => {
    const { clock, source, universe, sent } = sending({ syncAddress: 5 });
    setLevels(universe, 1);
    clock.advance(1000);
    const later = source.add(9, { syncAddress: 1 });
    setLevels(later, 1);
    clock.advance(1000);
    universe.terminate();
    clock.advance(19_000);
    later.terminate();
    clock.advance(60_000);
    expect(
      sent("discovery").map(({ time, universes }) => [Math.round(time / 500) / 2, universes]),
    ).toEqual([
      [0, [1, 5]],
      [1.5, [1, 5, 9]],
      [10, [1, 9]],
      [20, [1, 9]],
      [21.5, []],
      [30, []],
    ]);
  });
});
