import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { defineDevice, integer, node } from "../../src/index.ts";
import { sacn } from "../../src/sacn/index.ts";
import { ofUniverse, patchBox, TERMINATED } from "./patch-box.ts";
import { NO_WAITING } from "./stage.ts";

const level = (initial) => integer({ min: 0, max: 255, default: initial });
const tree = {
  a: level(11),
  b: level(22),
  c: level(33),
  wash: node({ colour: node({ red: level(1), green: level(2), blue: level(3) }) }),
};
const at = (universe, slot, more = {}) => ({ universe, slot, ...more });
const box = (options, more = {}) =>
  patchBox(sacn<any, any>({ ...NO_WAITING, ...options }), { tree, ...more });

const IN = "settings/sacn/inputs";
const OUT = "settings/sacn/outputs";
const HOLD = 1;

describe("an input", () => {
  test("has its options as settings, under its own path", () => {
    const { get } = box({ inputs: { "wash/colour": at(4, 9, { fadeTime: 500 }) } });
    const names = ["universe", "slot", "onLoss", "holdTime", "fadeTime"];
    expect(names.map((name) => get(`${IN}/wash/colour/${name}`))).toEqual([4, 9, 0, 0, 500]);
  });

  test("that is moved leaves its group, joins the new one, and drops the old level", () => {
    const { data, write, get, joined } = box({ inputs: { a: at(1, 1, { onLoss: "hold" }) } });
    data({ slots: [200] });
    write({ [`${IN}/a/universe`]: 7 });
    expect([joined(1, 7), get("a")]).toEqual([[7], 11]);
    data({ slots: [201] });
    expect(get("a")).toBe(11);
    data({ universe: 7, slots: [70] });
    expect(get("a")).toBe(70);
  });

  test("takes the level of a new slot without waiting for a packet", () => {
    const { data, write, get } = box({ inputs: { "wash/colour": at(1, 1) } });
    data({ slots: [...Array(509).fill(9), 4, 5, 6] });
    write({ [`${IN}/wash/colour/slot`]: 510 });
    expect(["red", "green", "blue"].map((name) => get(`wash/colour/${name}`))).toEqual([4, 5, 6]);
  });

  test("refuses a slot at which it would not fit, and survives one that is stored", () => {
    const options = { inputs: { "wash/colour": at(1, 1) } };
    const { set, device, store } = box(options);
    expect(set(`${IN}/wash/colour/slot`, 511)).toBe(false);
    (device.tree as any).settings.sacn.inputs.wash.colour.slot.set(511);
    device.close();
    expect(box(options, { store }).warnings).toEqual([
      `The patch ${IN}/wash/colour is off: it would end at slot 513. Start it earlier.`,
    ]);
  });

  test("changes places with another in one turn, with no value in between", () => {
    const { data, write, device } = box({ inputs: { a: at(1, 1), b: at(2, 1) } });
    data({ universe: 1, slots: [101] });
    data({ universe: 2, slots: [102] });
    const seen: string[] = [];
    for (const name of "ab") device.tree[name].onChange((value) => seen.push(name + value));
    write({ [`${IN}/a/universe`]: 2, [`${IN}/b/universe`]: 1 });
    expect(seen.sort()).toEqual(["a102", "b101"]);
  });

  test("can part from another and join it again, which that one does not notice", () => {
    const { data, write, get, joined, device } = box({ inputs: { a: at(1, 1), b: at(1, 2) } });
    data({ slots: [5, 6] });
    const seen: number[] = [];
    (device.tree as any).b.onChange((value) => seen.push(value));
    write({ [`${IN}/a/universe`]: 3 });
    expect([joined(1, 3), get("sacn/receive/universe1/sources")]).toEqual([[1, 3], 1]);
    write({ [`${IN}/a/universe`]: 1 });
    expect([joined(1, 3), get("a"), seen]).toEqual([[1], 5, []]);
  });

  test("is off while there is no room for its universe", () => {
    const inputs = { a: at(1, 1), b: at(1, 2), c: at(1, 3) };
    const { write, get, joined, warnings } = box({ inputs, spareUniverses: 1 });
    write({ [`${IN}/b/universe`]: 2 });
    write({ [`${IN}/a/universe`]: 3 });
    expect([joined(1, 2, 3), get("sacn/patchesOff")]).toEqual([[1, 2], 1]);
    expect(warnings).toEqual([expect.stringMatching(/inputs\/a is off: .* raise spareUniverses/)]);
    write({ [`${IN}/c/universe`]: 3 });
    expect([joined(1, 2, 3), get("sacn/patchesOff")]).toEqual([[2, 3], 0]);
  });

  test("obeys new loss settings during a loss, with no jump in level", () => {
    const { data, write, get, clock } = box({ inputs: { a: at(1, 1, { holdTime: 1000 }) } });
    const after = (time) => (clock.advance(time), get("a"));
    data({ slots: [211] });
    data({ terminated: true });
    write({ [`${IN}/a/onLoss`]: HOLD });
    expect(after(60_000)).toBe(211);
    write({ [`${IN}/a/onLoss`]: 0, [`${IN}/a/fadeTime`]: 1000 });
    expect(after(500)).toBe(111);
    write({ [`${IN}/a/fadeTime`]: 4000 });
    expect([after(0), after(2000), after(2000)]).toEqual([111, 61, 11]);
  });
});

describe("the status of a universe", () => {
  test("is offline and empty once no patch receives it, and returns with the patch", () => {
    const { data, write, get, isOnline } = box({ inputs: { a: at(1, 1) } });
    const status = () => [
      isOnline("sacn/receive/universe1"),
      ...["state", "sources", "source1/name"].map((name) => get(`sacn/receive/universe1/${name}`)),
    ];
    data({ slots: [1] });
    expect(status()).toEqual([true, 2, 1, "Desk 1"]);
    write({ [`${IN}/a/universe`]: 7 });
    data({ id: 2, universe: 7, slots: [1] });
    expect(status()).toEqual([false, 1, 0, ""]);
    write({ [`${IN}/a/universe`]: 1 });
    data({ slots: [1] });
    expect(status()).toEqual([true, 2, 1, "Desk 1"]);
  });

  test("that the definition lacks is under sacn/moved while it is received", () => {
    const { data, write, device } = box({ inputs: { a: at(1, 1), b: at(1, 2) } });
    const { moved } = (device.tree as any).sacn;
    write({ [`${IN}/a/universe`]: 7, [`${IN}/b/universe`]: 63999 });
    data({ id: 2, universe: 63999, priority: 120, slots: [1] });
    expect(moved.get("universe7").state.get()).toBe("Idle");
    expect(moved.get("universe63999").source1.name.get()).toBe("Desk 2");
    write({ [`${IN}/b/universe`]: 8 });
    expect(moved.get("universe63999")).toBeUndefined();
    expect(moved.get("universe8").source1.name.get()).toBe("");
  });
});

describe("an output", () => {
  const head = ({ slots }) => slots.slice(0, 3);

  test("that is moved terminates its old universe, and is announced on the new", () => {
    const { write, sentAfter, wire, get } = box({ outputs: { a: at(1, 1), b: at(2, 1) } });
    const sent = sentAfter(() => write({ [`${OUT}/a/universe`]: 7, [`${OUT}/a/slot`]: 3 }), 1000);
    expect(ofUniverse(sent, 1).map(({ options }) => options)).toEqual(Array(3).fill(TERMINATED));
    expect(ofUniverse(sent, 7)[0]).toMatchObject({ time: 1000, to: "239.255.0.7:5568" });
    expect(ofUniverse(sent, 7)[0].slots).toEqual([0, 0, 11, ...Array(509).fill(0)]);
    // Only the keep-alive that was due anyway.
    expect(ofUniverse(sent, 2).map(head)).toEqual([[22, 0, 0]]);
    expect(wire.findLast(({ type }) => type === "discovery").universes).toEqual([2, 7]);
    expect([1, 2].map((n) => get(`sacn/send/universe${n}/active`))).toEqual([false, true]);
  });

  test("changes places with another in one packet, with no termination", () => {
    const { write, sentAfter } = box({ outputs: { a: at(1, 1), b: at(2, 2), c: at(1, 3) } });
    const sent = sentAfter(() => write({ [`${OUT}/a/universe`]: 2, [`${OUT}/b/universe`]: 1 }));
    expect(ofUniverse(sent, 1).map(head)).toEqual(Array(4).fill([0, 22, 33]));
    expect(ofUniverse(sent, 2).map(head)).toEqual(Array(4).fill([11, 0, 0]));
    expect(sent.filter(({ options }) => options !== 0)).toEqual([]);
  });

  test("that comes to overlap another is off, with one warning, until that one moves", () => {
    const { write, sentAfter, warnings, get } = box({ outputs: { a: at(1, 1), b: at(1, 2) } });
    expect(head(sentAfter(() => write({ [`${OUT}/a/slot`]: 2 }))[0])).toEqual([0, 22, 0]);
    write({ [`${OUT}/b/universePriority`]: 90 });
    expect(warnings).toEqual([
      `The patch ${OUT}/a is off: ${OUT}/b sends the same slots of universe 1. Move one.`,
    ]);
    expect(head(sentAfter(() => write({ [`${OUT}/b/slot`]: 1 })).at(-1))).toEqual([22, 11, 0]);
    expect(get("sacn/patchesOff")).toBe(0);
  });

  test("takes its destinations and priority to a universe that the definition lacks", () => {
    const universes = { 1: { priority: 150, unicast: ["10.0.0.5"] } };
    const { write, sentAfter } = box({ outputs: { a: at(1, 1) }, universes });
    const sent = sentAfter(() => write({ [`${OUT}/a/universe`]: 7 }));
    expect(ofUniverse(sent, 7)[0]).toMatchObject({ to: "10.0.0.5:5568", priority: 150 });
  });

  const PRIORITIES = [
    "sacn/send/universe1/priority",
    `${OUT}/a/universePriority`,
    `${OUT}/b/universePriority`,
  ];

  test.each(PRIORITIES)("has a universe whose one priority %s sets", (path) => {
    const { write, sentAfter, get } = box({ outputs: { a: at(1, 1), b: at(1, 2) } });
    const sent = sentAfter(() => write({ [path]: 150 }), 3000);
    expect(new Set(sent.map(({ priority }) => priority))).toEqual(new Set([150]));
    expect(PRIORITIES.map(get)).toEqual([150, 150, 150]);
  });

  test("leaves the priority of a universe that it joins as it is", () => {
    const outputs = { a: at(1, 1), b: at(2, 2) };
    const { write, sentAfter, get } = box({ outputs, universes: { 2: { priority: 80 } } });
    const sent = sentAfter(() => write({ [`${OUT}/a/universe`]: 2 }));
    expect(ofUniverse(sent, 2)[0]).toMatchObject({ priority: 80 });
    expect(get(`${OUT}/a/universePriority`)).toBe(80);
  });

  test("starts and ends the priorities for each slot with a priority of its own", () => {
    const { write, sentAfter } = box({ outputs: { a: at(1, 2), b: at(1, 3) } });
    const priorities = (values) =>
      ofUniverse(
        sentAfter(() => write(values), 1000),
        1,
        0xdd,
      );
    expect(head(priorities({ [`${OUT}/a/priority`]: 150 })[0])).toEqual([0, 150, 100]);
    expect(head(priorities({ [`${OUT}/a/slot`]: 1 })[0])).toEqual([150, 0, 100]);
    expect(priorities({ [`${OUT}/a/priority`]: 0 })).toEqual([]);
  });

  test("goes where its settings say, whichever way they came to be", () => {
    const spot = fc.record({ universe: fc.integer({ min: 1, max: 4 }), slot: fc.nat(2) });
    const step = fc.tuple(fc.constantFrom("a", "b", "c"), spot);
    const outputs = { a: at(1, 1), b: at(1, 2), c: at(2, 1) };
    const property = fc.property(fc.array(step, { maxLength: 8 }), (steps) => {
      const { write, sentAfter, device } = box({ outputs });
      const move = (name, universe, slot) =>
        write({ [`${OUT}/${name}/universe`]: universe, [`${OUT}/${name}/slot`]: slot });
      for (const [name, { universe, slot }] of steps) move(name, universe, slot + 1);
      for (const [name, { universe, slot }] of Object.entries(outputs)) move(name, universe, slot);
      const looks = sentAfter(() => {}, 1000).map((it) => `${it.universe}: ${head(it)}`);
      expect(new Set(looks)).toEqual(new Set(["1: 11,22,0", "2: 33,0,0"]));
      device.close();
    });
    fc.assert(property, { numRuns: 40 });
  });
});

describe("after a restart", () => {
  test("patches are where they were put, and the old universes never hear of the box", () => {
    const options = { inputs: { a: at(1, 1) }, outputs: { b: at(2, 1) } };
    const first = box(options);
    first.write({ [`${IN}/a/universe`]: 7, [`${IN}/a/slot`]: 2, [`${OUT}/b/universe`]: 8 });
    first.write({ [`${OUT}/b/universePriority`]: 150 });
    first.wait(2);

    const start = (device) => device.b.set(99);
    const { data, get, joined, wire, isOnline } = box(options, { store: first.store, start });
    data({ universe: 7, slots: [1, 2] });
    expect([get("a"), joined(1, 7), isOnline("sacn/receive/universe1")]).toEqual([2, [7], false]);
    const sent = wire.filter(({ type }) => type === "data");
    const looks = sent.map(
      ({ universe, priority, slots }) => `${universe} ${priority} ${slots[0]}`,
    );
    expect(new Set(looks)).toEqual(new Set(["8 150 99"]));
  });

  test("a stored clash gives a warning, and the patch that was not moved stays on", () => {
    const options = { outputs: { a: at(1, 1), b: at(1, 2) } };
    const first = box(options);
    first.write({ [`${OUT}/a/slot`]: 2 });
    first.device.close();
    const { wire, warnings } = box(options, { store: first.store });
    expect(ofUniverse(wire, 1)[0].slots.slice(0, 2)).toEqual([0, 22]);
    expect(warnings).toEqual(first.warnings);
  });
});

test("a factory reset puts every patch back", () => {
  const options = { inputs: { a: at(1, 1) }, outputs: { b: at(2, 1) } };
  const { write, call, joined, sentAfter, wait } = box(options);
  write({ [`${IN}/a/universe`]: 7, [`${OUT}/b/universe`]: 8, [`${OUT}/b/universePriority`]: 5 });
  expect(call("settings/factoryReset", "")).toBe(true);
  wait(5);
  expect(joined(1, 7)).toEqual([1]);
  expect(sentAfter(() => {}, 850)).toMatchObject([{ universe: 2, priority: 100 }]);
});

test("without settings, the service adds nothing that can be written or is stored", () => {
  const service = sacn({ inputs: { a: at(1, 1) }, outputs: { b: at(2, 1) } });
  const { model } = defineDevice({ name: "box", tree, services: [service] });
  expect(model.shapes.filter((shape: any) => shape.writable || shape.persist)).toEqual([]);
  const names = model.shapeOf(model.find("sacn")).children.map(({ name }) => name);
  expect(names).toEqual(["counters", "receive", "send", "cid"]);
});
