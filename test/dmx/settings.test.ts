import { describe, expect, test } from "vitest";
import { VirtualDmxLines } from "../../hosts/sim/dmx.ts";
import { dmx } from "../../src/dmx/index.ts";
import { defineDevice, integer } from "../../src/index.ts";
import { settings } from "../../src/settings/index.ts";
import { ofUniverse, patchBox, TERMINATED } from "../sacn/patch-box.ts";
import { NO_WAITING } from "../sacn/stage.ts";

const [STOP, HOLD, FADE] = [0, 1, 2];
const FAST = { slots: 1, rate: 50 };
const output = (path, universe, more = {}) => ({ direction: "output", universe, path, ...more });
const input = (path, universe) => ({ direction: "input", universe, path });

/** A node with a fixture on each output and a desk on each input. Cables have the lines' names. */
function node(list, options = {}, more = {}) {
  const heard: Record<string, number[]> = {};
  const desks = {};
  const portsOf = ({ clock }) => {
    const cables = new VirtualDmxLines(clock);
    for (const { path } of list) {
      heard[path] = [];
      cables.openInput({ path, onPacket: (bytes, start) => heard[path].push(bytes[start + 1]) });
      desks[path] = cables.openOutput({ path, breakTime: 176, markTime: 12 });
    }
    return { dmx: cables };
  };
  const lines = Object.fromEntries(list.map((line) => [line.path, line]));
  const service = dmx({ ...NO_WAITING, lines, ...options });
  const box = patchBox(service, { tree: { house: integer({ default: 9 }) }, portsOf, ...more });
  return {
    ...box,
    /** By line, the first slot of each packet in the next `time` ms. */
    hear(time) {
      for (const path in heard) heard[path] = [];
      box.clock.advance(time);
      return heard;
    },
    play(path, ...levels) {
      desks[path].send(Uint8Array.of(0, ...levels), 0, 1 + levels.length);
      box.clock.advance(100);
    },
    levels: (path) => [...(box.get(`dmx/${path}/levels`) as Uint8Array)],
  };
}

describe("an output line", () => {
  test.each([
    ["stop", []],
    ["hold", []],
    ["fade", [0, 0, 0, 0, 0]],
  ])("with %s does not carry the old look to a new universe", (onLoss, meanwhile) => {
    const hold = onLoss === "hold" ? {} : { holdTime: 30_000 };
    const { data, write, hear, joined, levels, get } = node([
      output("a", 1, { ...FAST, onLoss, ...hold }),
    ]);
    data({ slots: [200] });
    expect(hear(210).a.at(-1)).toBe(200);
    write({ "dmx/a/universe": 7 });
    expect(joined(1, 7)).toEqual([7]);
    expect([levels("a"), get("dmx/a/sources")]).toEqual([meanwhile.slice(0, 1), ""]);
    data({ slots: [201] });
    expect(hear(100).a).toEqual(meanwhile);
    data({ universe: 7, slots: [70] });
    expect(hear(100).a).toEqual([70, 70, 70, 70, 70]);
  });

  test("samples a new universe as at a start, so that a backup desk does not flash", () => {
    const { data, write, hear } = node([output("a", 1, FAST)], { samplingTime: 1500 });
    write({ "dmx/a/universe": 7 });
    data({ id: 2, universe: 7, priority: 50, slots: [50] });
    expect(hear(800).a).toEqual([]);
    data({ id: 1, universe: 7, slots: [100] });
    expect(new Set(hear(800).a)).toEqual(new Set([100]));
  });

  test("changes universes with another, shares one and parts, and never misses a packet", () => {
    const { data, write, hear, joined } = node([output("a", 1, FAST), output("b", 2, FAST)]);
    const five = (level) => Array(5).fill(level);
    data({ universe: 1, slots: [1] });
    data({ universe: 2, slots: [2] });
    hear(10);
    write({ "dmx/a/universe": 2, "dmx/b/universe": 1 });
    expect(hear(100)).toEqual({ a: five(2), b: five(1) });
    write({ "dmx/b/universe": 2 });
    expect([hear(100), joined(1, 2)]).toEqual([{ a: five(2), b: five(2) }, [2]]);
    write({ "dmx/a/universe": 3 });
    expect([hear(100), joined(2, 3)]).toEqual([{ a: [], b: five(2) }, [2, 3]]);
  });

  test("obeys new loss settings, also during a loss", () => {
    const { data, write, hear } = node([output("a", 1, FAST)]);
    const after = (time) => hear(time).a.at(-1);
    data({ slots: [200] });
    hear(1);
    write({ "dmx/a/onLoss": HOLD });
    data({ terminated: true });
    expect(after(60_019)).toBe(200);
    write({ "dmx/a/onLoss": FADE, "dmx/a/fadeTime": 2000 });
    expect(after(1001)).toBe(100);
    write({ "dmx/a/onLoss": HOLD });
    expect(after(5000)).toBe(100);
    write({ "dmx/a/onLoss": STOP });
    expect(after(5000)).toBeUndefined();
  });

  test("keeps its settings over a power cut", () => {
    const lines = [output("a", 1, FAST)];
    const first = node(lines);
    first.write({ "dmx/a/universe": 7, "dmx/a/onLoss": FADE, "dmx/a/holdTime": 1000 });
    first.wait(2);
    const { data, hear, joined } = node(lines, {}, { store: first.store });
    data({ universe: 7, slots: [70] });
    data({ universe: 7, terminated: true });
    expect([joined(1, 7), hear(990).a.at(-1), hear(100).a.at(-1)]).toEqual([[7], 70, 0]);
  });
});

describe("an input line", () => {
  const options = (packets) => packets.map((packet) => packet.options);

  test("terminates its old universe, and has its levels and priority on the new at once", () => {
    const { play, write, sentAfter } = node([input("a", 2)]);
    play("a", 1, 2, 3);
    write({ "sacn/send/universe2/priority": 150 });
    const sent = sentAfter(() => write({ "dmx/a/universe": 7 }), 0);
    expect(options(ofUniverse(sent, 2))).toEqual(Array(3).fill(TERMINATED));
    expect(ofUniverse(sent, 7)).toMatchObject([{ options: 0, priority: 150, slots: [1, 2, 3] }]);
    expect(sentAfter(() => write({ "dmx/a/priority": 60 }))[0].priority).toBe(60);
  });

  test("changes universes with another in one turn, and neither stream ends", () => {
    const { play, write, sentAfter, warnings } = node([input("a", 1), input("b", 2)]);
    play("a", 10);
    play("b", 20, 21);
    const sent = sentAfter(() => write({ "dmx/a/universe": 2, "dmx/b/universe": 1 }));
    const looks = sent.map(({ universe, options, slots }) => `${universe} ${options} ${slots}`);
    expect([new Set(looks), warnings]).toEqual([new Set(["1 0 20,21", "2 0 10"]), []]);
  });

  test("ends the stream of a universe that it leaves to a silent line", () => {
    const { play, write, sentAfter } = node([input("a", 1), input("b", 2)]);
    play("a", 10);
    const sent = sentAfter(() => write({ "dmx/a/universe": 2, "dmx/b/universe": 1 }));
    expect(options(ofUniverse(sent, 1))).toEqual(Array(3).fill(TERMINATED));
  });

  test("is off on the universe of another, which carries on", () => {
    const { play, write, sentAfter, warnings } = node([input("a", 1), input("b", 2)]);
    play("b", 20);
    write({ "dmx/a/universe": 2 });
    const sent = sentAfter(() => play("a", 10), 800);
    expect(sent).toMatchObject([{ universe: 2, slots: [20] }]);
    expect(warnings).toEqual([
      "The patch dmx/a is off: dmx/b sends the same slots of universe 2. Move one.",
    ]);
  });

  test.each([0, 5])("leaves no levels to the output that takes its universe %i s later", (time) => {
    const outputs = { house: { universe: 2, slot: 2 } };
    const { play, write, sentAfter, wait } = node([input("a", 1)], { outputs });
    play("a", 10, 11, 12);
    wait(time);
    const swap = { "dmx/a/universe": 2, "settings/sacn/outputs/house/universe": 1 };
    const [first] = ofUniverse(
      sentAfter(() => write(swap)),
      1,
    );
    expect(first).toMatchObject({ options: 0, slots: [0, 9, ...Array(510).fill(0)] });
  });

  test("keeps its universe and priority over a power cut", () => {
    const first = node([input("a", 2)]);
    first.write({ "dmx/a/universe": 7, "dmx/a/priority": 150 });
    first.wait(2);
    const { play, sentAfter } = node([input("a", 2)], {}, { store: first.store });
    expect(sentAfter(() => play("a", 1))[0]).toMatchObject({ universe: 7, priority: 150 });
  });
});

describe("levels", () => {
  test("are those on the line: held, then faded, and none while it is silent", () => {
    const fade = { onLoss: "fade", holdTime: 1000, slots: 3 };
    const { data, levels, clock } = node([output("a", 1, fade), output("b", 1)]);
    const after = (time) => (clock.advance(time), [levels("a"), levels("b").length]);
    expect(after(200)).toEqual([[], 0]);
    data({ slots: [7, 8] });
    expect(after(200)).toEqual([[7, 8, 0], 512]);
    data({ terminated: true });
    expect(after(400)).toEqual([[7, 8, 0], 0]);
    expect(after(1000)).toEqual([[0, 0, 0], 0]);
  });

  test("of an input are as long as its packets, and end with them", () => {
    const { play, levels, wait } = node([input("a", 2)]);
    play("a", 1, 2, 3);
    play("a", 4, 5);
    expect(levels("a")).toEqual([4, 5]);
    wait(2);
    expect(levels("a")).toEqual([]);
  });

  test("change five times a second at most, and not at all in a still look", () => {
    const { data, clock, device } = node([output("a", 1)]);
    let changes = 0;
    (device.tree as any).dmx.a.levels.onChange(() => changes++);
    for (let frame = 0; frame < 160; frame++) {
      data({ slots: [Math.min(frame, 79)] });
      clock.advance(25);
    }
    expect(changes).toBe(10);
  });
});

describe("sources", () => {
  test("are named while they are merged, by their CID if they have no name", () => {
    const { data, get } = node([output("a", 1), output("b", 2)]);
    data({ id: 1, name: "Régie", slots: [1] });
    data({ id: 2, name: "", slots: [1] });
    expect(get("dmx/a/sources")).toBe("Régie, c1c1c1c1-c1c1-c1c1-c1c1-c1c1c1c1c102");
    data({ id: 2, terminated: true });
    expect([get("dmx/a/sources"), get("dmx/b/sources")]).toEqual(["Régie", ""]);
  });

  test.each([
    [4, 4],
    [9, 7],
  ])("of which there are %i with the longest names are listed up to %i", (maxSources, listed) => {
    const { data, get } = node([output("a", 1)], { maxSources });
    const name = "x".repeat(64);
    for (let id = 1; id <= maxSources; id++) data({ id, name, slots: [1] });
    expect(get("dmx/a/sources")).toBe(Array(listed).fill(name).join(", "));
  });
});

describe("the tree", () => {
  const lines: any = { stage: output("a", 1), desk: input("b", 2) };
  const modelWith = (...more) =>
    defineDevice({ name: "node", tree: {}, services: [dmx({ lines }), ...more] }).model;
  const numbered = ({ shapes }) => shapes.map(({ path, number }) => `${path} ${number}`);
  const nodeOf = (model, name) => model.shapeOf(model.find(`dmx/${name}`));
  const names = (model, name) => nodeOf(model, name).children.map((child) => child.name);
  const RELEASED = ["universe", "active", "packets", "dropped"];

  test("of a device without settings is read-only, and has only what it always had", () => {
    const model = modelWith();
    expect(model.shapes.filter((shape: any) => shape.writable || shape.persist)).toEqual([]);
    expect([names(model, "stage"), names(model, "desk")]).toEqual([RELEASED, RELEASED]);
    expect(nodeOf(model, "stage").schemas).toEqual([]);
  });

  test("keeps every path and number with settings, and gains elements at the end", () => {
    const model = modelWith(settings());
    expect(numbered(model)).toEqual(expect.arrayContaining(numbered(modelWith())));
    const live = ["levels", "sources"];
    expect(names(model, "stage")).toEqual([...RELEASED, "onLoss", "holdTime", "fadeTime", ...live]);
    expect(names(model, "desk")).toEqual([...RELEASED, "priority", ...live]);
    expect(nodeOf(model, "desk").schemas).toEqual(["cinderwire.dmx.line"]);
  });
});
