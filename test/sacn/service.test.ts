import { describe, expect, test } from "vitest";
import { MemoryStore } from "../../hosts/sim/store.ts";
import { boolean, defineDevice, enumeration, integer, node, octets } from "../../src/index.ts";
import { real, startDevice, string } from "../../src/index.ts";
import { sacn } from "../../src/sacn/index.ts";
import { toHex } from "../support/hex.ts";
import { NO_WAITING, stage } from "./stage.ts";

const tree = {
  house: integer({ min: 0, max: 255 }),
  percent: integer({ min: 0, max: 100, default: 20 }),
  raw: integer(),
  gain: real({ min: -128, max: 15 }),
  on: boolean(),
  mode: enumeration({ Off: 0, Rehearsal: 5, Live: 9 }),
  pixels: octets({ maxBytes: 3 }),
  colour: node({ red: integer(), green: integer(), blue: integer() }),
  label: string(),
  open: real(),
};

const define = (options, start?) =>
  defineDevice({ name: "box", tree, services: [sacn({ ...NO_WAITING, ...options })], start });

function running(options, { store = new MemoryStore(), start = undefined as any } = {}) {
  const rig = stage();
  const started = startDevice(define(options, start), { ...rig.host(100), store });
  rig.clock.advance();
  const last = (startCode = 0) => rig.wire.findLast((packet) => packet.startCode === startCode);
  return { ...rig, started, device: started.tree as any, last };
}

const at = (slot, more = {}) => ({ universe: 1, slot, ...more });

describe("inputs", () => {
  test.each([
    ["house", 8, [200], 200],
    ["percent", 8, [128], 50],
    ["percent", 16, [255, 255], 100],
    ["raw", 16, [1, 2], 258],
    ["gain", 8, [0], -128],
    ["gain", 16, [255, 255], 15],
    ["on", 8, [127], false],
    ["on", 8, [128], true],
    ["mode", 8, [85], "Off"],
    ["mode", 8, [86], "Rehearsal"],
    ["mode", 8, [255], "Live"],
    ["pixels", 8, [1, 2, 3, 4], Uint8Array.of(1, 2, 3)],
  ])("%s in %i bits takes %j as %s", (path, bits, levels, expected) => {
    const { data, device } = running({ inputs: { [path]: at(2, { bits }) } });
    data({ slots: [99, ...levels] });
    expect(device[path].get()).toEqual(expected);
  });

  test("a node takes consecutive slots, up to the last of the universe", () => {
    const { data, device } = running({ inputs: { colour: at(510) } });
    data({ slots: [...Array(509).fill(0), 1, 2, 3] });
    expect(["red", "green", "blue"].map((name) => device.colour[name].get())).toEqual([1, 2, 3]);
  });

  test("a parameter is written only when its own slots change", () => {
    const { clock, data, device } = running({ inputs: { house: at(1), raw: at(2) } });
    device.house.set(7);
    clock.advance(5000);
    expect(device.house.get()).toBe(7);
    data({ slots: [1, 1] });
    device.house.set(8);
    data({ slots: [1, 2] });
    expect(device.house.get()).toBe(8);
  });

  test("on loss a parameter takes its default, holds, or waits and fades", () => {
    const fade = { holdTime: 1000, fadeTime: 2000 };
    const { clock, data, device } = running({
      inputs: {
        house: at(1),
        raw: at(1, { onLoss: "hold" }),
        percent: at(1, fade),
        on: at(1, fade),
        pixels: at(1, fade),
      },
    });
    const after = (time) => {
      clock.advance(time);
      const values = ["house", "raw", "percent", "on"].map((path) => device[path].get());
      return [...values, ...device.pixels.get()];
    };
    data({ slots: [255, 100, 0] });
    expect(after(2499)).toEqual([255, 255, 100, true, 255, 100, 0]);
    expect(after(1001)).toEqual([0, 255, 100, true, 255, 100, 0]);
    expect(after(1000)).toEqual([0, 255, 60, true, 128, 50, 0]);
    expect(after(1000)).toEqual([0, 255, 20, false, 0, 0, 0]);
  });

  test("a source that returns ends the fade", () => {
    const { clock, data, keep, device } = running({ inputs: { house: at(1, { fadeTime: 1000 }) } });
    data({ slots: [200] });
    clock.advance(3000);
    expect(device.house.get()).toBe(100);
    keep(2000, () => data({ slots: [200] }));
    expect(device.house.get()).toBe(200);
  });

  test("a slot that is no longer driven is lost, though its source stays", () => {
    const { data, device } = running({ inputs: { percent: at(2) } });
    data({ slots: [0, 255] });
    data({ slots: [0] });
    expect(device.percent.get()).toBe(20);
  });
});

describe("outputs", () => {
  test("the first packet has the application's first values, and changes follow", () => {
    const outputs = {
      percent: at(1),
      gain: at(2, { bits: 16 }),
      on: at(4),
      mode: at(5),
      pixels: at(6),
    };
    const start = (device) => device.gain.set(15);
    const { clock, device, wire, last } = running({ outputs }, { start });
    expect(wire[0].slots).toEqual([51, 255, 255, 0, 42, ...Array(507).fill(0)]);
    expect(Buffer.from(wire[0].bytes.slice(44, 48)).toString()).toBe("box\0");
    device.gain.set(-56.5);
    device.on.set(true);
    device.mode.set("Live");
    device.pixels.set(Uint8Array.of(7, 8));
    clock.advance(23);
    expect(last().slots.slice(0, 8)).toEqual([51, 128, 0, 255, 213, 7, 8, 0]);
  });

  test("a binding's priority makes the universe drive only its bound slots", () => {
    const outputs = { house: at(2, { priority: 150 }), raw: at(3) };
    const { last } = running({ outputs, universes: { 1: { priority: 80 } } });
    expect(last(0xdd).slots.slice(0, 4)).toEqual([0, 150, 80, 0]);
  });

  test("closing the device terminates the stream", () => {
    const { clock, started, wire } = running({ outputs: { house: at(1) } });
    started.close();
    clock.advance(5000);
    const data = wire.filter(({ type }) => type === "data");
    expect(data.map(({ options }) => options)).toEqual([0, 0x40, 0x40, 0x40]);
  });

  const cidWith = (store, options = {}) => {
    const { last, warnings, device } = running(
      { outputs: { house: at(1) }, ...options },
      { store },
    );
    const cid = toHex(last().bytes, 22, 38);
    expect(device.sacn.cid.get().replaceAll("-", "")).toBe(cid);
    return { cid, warnings };
  };

  test("the CID is made once and stored", () => {
    const store = new MemoryStore();
    const first = cidWith(store);
    expect(cidWith(store)).toEqual({ cid: first.cid, warnings: [] });
    expect(toHex(store.read("sacn-cid"))).toMatch(new RegExp(`^01${first.cid}.{8}$`));
    expect(cidWith(new MemoryStore()).cid).not.toBe(first.cid);
    const cid = "ef07c8dd-0064-4401-a3a2-459ef8e6143e";
    expect(cidWith(store, { cid }).cid).toBe(cid.replaceAll("-", ""));
  });

  test("a CID that cannot be kept gives a warning, and a damaged record is set aside", () => {
    const store = new MemoryStore();
    store.write("sacn-cid", Uint8Array.of(1, 7));
    expect(cidWith(store).warnings).toEqual([expect.stringMatching(/damaged/)]);
    expect(toHex(store.read("damaged-1"))).toBe("0107");
    expect(cidWith(null).warnings).toEqual([expect.stringMatching(/no store/)]);
  });
});

test("the tree shows sources, priorities, an excess of sources, and counters", () => {
  const { clock, data, inject, device, started } = running({
    maxSources: 2,
    inputs: { house: at(1) },
  });
  const values = (handles) =>
    Object.fromEntries(
      Object.entries<any>(handles).map(([name, each]) => [name, each.get?.() ?? values(each)]),
    );
  const status = () => values(device.sacn.receive.universe1);

  data({ id: 1, priority: 120, name: [0x41, 0xff], slots: [1] });
  data({ id: 2, slots: [1] });
  data({ id: 2, startCode: 0xdd, slots: [1] });
  data({ id: 3, slots: [1] });
  inject(Uint8Array.of(0));
  clock.advance(1000);
  expect(status()).toMatchObject({
    state: "Live",
    sources: 2,
    priority: 120,
    sourcesExceeded: true,
    source1: { state: "Live", name: "A?", priority: 120, slotPriorities: false },
    source2: {
      cid: "c1c1c1c1-c1c1-c1c1-c1c1-c1c1c1c1c102",
      slotPriorities: true,
      sync: "Unsynchronized",
    },
  });
  expect(values(device.sacn.counters)).toMatchObject({ received: 5, malformed: 1, refused: 1 });
  expect(started.counters().sacn).toMatchObject({ received: 5, malformed: 1, refused: 1 });
  clock.advance(2000);
  expect(status()).toMatchObject({
    state: "Idle",
    sources: 0,
    sourcesExceeded: false,
    source1: { state: "Vacant", name: "", cid: "", priority: 0 },
  });
});

test.each([
  [{ inputs: { nowhere: at(1) } }, /"nowhere" is not in the tree/],
  [{ inputs: { house: at(0) } }, /sacn input house: slot is 0/],
  [{ inputs: { house: { universe: 64000, slot: 1 } } }, /universe is 64000/],
  [{ inputs: { house: at(512, { bits: 16 }) } }, /would end at slot 513/],
  [{ inputs: { house: at(1, { bits: 12 }) } }, /bits is 8/],
  [{ inputs: { house: at(1, { count: 2 }) } }, /count is for octets/],
  [{ inputs: { house: at(1, { onLoss: "hold", fadeTime: 5 }) } }, /onLoss is/],
  [{ inputs: { label: at(1) } }, /label fits no slot/],
  [{ inputs: { open: at(1) } }, /finite min and max/],
  [{ inputs: { colour: at(1), "colour/red": at(9) } }, /another input too/],
  [{ outputs: { colour: at(1), house: at(3) } }, /overlaps another output/],
  [{ outputs: { house: at(1) }, universes: { 2: {} } }, /sacn universe 2: no output uses it/],
  [{ outputs: { house: at(1) }, universes: { 1: { unicast: ["::1"] } } }, /Set "ipv6"/],
  [{ maxSources: 0 }, /maxSources is 0/],
  [{ ipv4: false }, /Both IPv4 and IPv6 are off/],
  [{ cid: "x" }, /is no CID/],
])("the definition %j is refused", (options, message) => {
  expect(() => define(options)).toThrow(message);
});
