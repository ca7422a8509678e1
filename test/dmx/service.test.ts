import { describe, expect, test } from "vitest";
import { VirtualDmxLines } from "../../hosts/sim/dmx.ts";
import { MemoryStore } from "../../hosts/sim/store.ts";
import { dmx } from "../../src/dmx/index.ts";
import { defineDevice, integer, startDevice } from "../../src/index.ts";
import { sacn } from "../../src/sacn/index.ts";
import { NO_WAITING, stage } from "../sacn/stage.ts";

const OUTPUT = { direction: "output", universe: 1, path: "a" };
const INPUT = { direction: "input", universe: 2, path: "b" };

const define = (options, ...others) =>
  defineDevice({
    name: "node",
    tree: { house: integer() },
    services: [dmx({ ...NO_WAITING, ...options }), ...others],
  });

/** A node with a fixture on cable "a" and a desk on cable "b". */
function gateway(line, options = {}) {
  const rig = stage();
  const cables = new VirtualDmxLines(rig.clock);
  const heard: number[][] = [];
  cables.openInput({
    path: "a",
    onPacket: (bytes, start, end) => heard.push([...bytes.slice(start, end)]),
  });
  const desk = cables.openOutput({ path: "b", breakTime: 176, markTime: 12 })!;
  const host = { ...rig.host(100), dmx: cables, store: new MemoryStore() };
  const started = startDevice(define({ lines: { line }, ...options }), host);
  rig.clock.advance();
  return {
    ...rig,
    started,
    device: started.tree as any,
    /** What the fixture hears in the next `time` ms. */
    hear(time) {
      heard.length = 0;
      rig.clock.advance(time);
      return heard;
    },
    play(...packet) {
      desk.send(Uint8Array.from(packet), 0, packet.length);
      rig.clock.advance(25);
    },
    sent: () => rig.wire.filter(({ type }) => type === "data"),
  };
}

describe("E1.31 to DMX512", () => {
  test("the line is silent until there is a source, then repeats the merge at 44 Hz", () => {
    const { data, hear, device } = gateway(OUTPUT, { inputs: { house: { universe: 1, slot: 2 } } });
    expect(hear(3000)).toEqual([]);
    data({ id: 1, slots: [1, 9] });
    data({ id: 2, slots: [5, 5, 5] });
    expect(hear(1010).length).toBe(44);
    expect(hear(23).at(-1)).toEqual([0, 5, 9, 5, ...Array(509).fill(0)]);
    expect([device.house.get(), device.dmx.line.active.get()]).toEqual([9, true]);
  });

  test("by default the line stops when all sources are lost, and starts again", () => {
    const { data, hear, device } = gateway({ ...OUTPUT, slots: 1 });
    data({ slots: [7] });
    expect(hear(2501).at(-1)).toEqual([0, 7]);
    expect(hear(5000)).toEqual([]);
    expect(device.dmx.line.active.get()).toBe(false);
    data({ slots: [8] });
    expect(hear(1)).toEqual([[0, 8]]);
    data({ terminated: true });
    expect(hear(5000)).toEqual([]);
  });

  test.each([
    [{ onLoss: "hold" }, [200, 200, 200]],
    [{ onLoss: "stop", holdTime: 1500 }, [200, 200, undefined]],
    [{ onLoss: "fade" }, [0, 0, 0]],
    [{ onLoss: "fade", holdTime: 1000, fadeTime: 1800 }, [200, 89, 0]],
  ])("with %j each second after a loss ends on %j", (loss, expected) => {
    const { data, hear } = gateway({ ...OUTPUT, slots: 1, rate: 50, ...loss });
    data({ slots: [200] });
    hear(20);
    data({ terminated: true });
    expect([1001, 1000, 1000].map((time) => hear(time).at(-1)?.[1])).toEqual(expected);
  });

  test("alternate start codes pass from the top source, except RDM and 0xDD", () => {
    const { data, hear, device } = gateway({ ...OUTPUT, slots: 1 });
    data({ id: 1, slots: [1] });
    data({ id: 2, priority: 50, slots: [2] });
    data({ id: 2, priority: 50, startCode: 0x17, slots: [2] });
    for (const startCode of [0xcc, 0xdd, 0x17]) data({ id: 1, startCode, slots: [100, 101] });
    expect(hear(1000).filter(([startCode]) => startCode !== 0)).toEqual([[0x17, 100, 101]]);
    expect(device.dmx.line.dropped.get()).toBe(1);
  });
});

describe("DMX512 to E1.31", () => {
  test("nothing is sent before the first packet of levels", () => {
    const { clock, play, wire, sent } = gateway(INPUT, { universes: { 2: { priority: 120 } } });
    play(0x17, 65);
    clock.advance(20_000);
    expect(wire).toEqual([]);
    play(0, 1, 2, 3);
    expect(sent()[0]).toMatchObject({ universe: 2, priority: 120, startCode: 0, slots: [1, 2, 3] });
  });

  test("packets keep their order and their length", () => {
    const { play, clock, sent } = gateway(INPUT);
    const packets = [
      [0, 1, 1],
      [0x17, 65],
      [0xcc, 1],
      [0, 2],
      [0xdd, 0],
      [0x91, 66],
      [0, 3, 3, 3],
    ];
    for (const packet of packets) play(...packet);
    clock.advance(100);
    const onNetwork = sent().map(({ startCode, slots }) => String([startCode, ...slots]));
    const passed = packets.filter(([startCode]) => startCode !== 0xcc && startCode !== 0xdd);
    expect([...new Set(onNetwork)]).toEqual(passed.map(String));
  });

  test("the stream is terminated 1.25 s after the last levels, and starts again", () => {
    const { play, clock, sent, started } = gateway(INPUT);
    for (let round = 0; round < 100; round++) play(0, 5);
    clock.advance(5000);
    const ends = sent().filter(({ options }) => options === 0x40);
    expect([ends.length, Math.round(ends[0].time)]).toEqual([3, 99 * 25 + 1250]);
    expect(sent().at(-1)).toBe(ends[2]);
    play(0, 5);
    expect(sent().at(-1)).toMatchObject({ options: 0, slots: [5] });
    expect(started.counters().sacn).toMatchObject({ dmxPackets: 101, dmxDropped: 0 });
  });
});

test("a line that the host lacks is a warning, and the device runs", () => {
  const { host, warnings } = stage();
  const lines = { openOutput: () => undefined, openInput: () => undefined };
  startDevice(define({ lines: { stage: OUTPUT } }), { ...host(100), dmx: lines });
  expect(warnings).toEqual(['DMX line "stage" is off: it names no output that this host has.']);
});

test.each([
  [{ a: { ...OUTPUT, direction: "out" } }, /dmx line a: direction is/],
  [{ a: { ...OUTPUT, path: undefined } }, /say where it is/],
  [{ a: { ...OUTPUT, breakTime: 88 } }, /breakTime is 88/],
  [{ a: { ...OUTPUT, fadeTime: 5 } }, /fadeTime needs/],
  [{ a: OUTPUT, b: OUTPUT }, /another line has this path/],
  [{ a: INPUT, b: { ...INPUT, path: "c" } }, /another input fills universe 2/],
])("the lines %j are refused", (lines, message) => {
  expect(() => define({ lines })).toThrow(message);
});

test("dmx takes the place of sacn, and its inputs own their universes", () => {
  expect(() => define({ lines: {} }, sacn({}))).toThrow(/listed twice. Merge the two/);
  const outputs = { house: { universe: 2, slot: 1 } };
  expect(() => define({ lines: { a: INPUT }, outputs })).toThrow(/a DMX input fills universe 2/);
});
