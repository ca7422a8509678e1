import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { simHost } from "../../hosts/sim/host.ts";
import { MemoryStore } from "../../hosts/sim/store.ts";
import { boolean, defineDevice, enumeration, func, integer, integer64 } from "../../src/index.ts";
import { matrix, node, octets, pool, real, startDevice, string } from "../../src/index.ts";
import { settings } from "../../src/settings/index.ts";

const persist = true;
const SAMPLE = new Uint8Array(readFileSync(new URL("../stored/settings-1.bin", import.meta.url)));
const TREE = {
  muted: boolean({ persist }),
  delay: integer({ persist }),
  frames: integer64({ persist }),
  audio: node({ gain: real({ min: -128, max: 15, persist }) }),
  label: string({ persist }),
  key: octets({ persist }),
  mode: enumeration(["Off", "Live"], { persist }),
  limit: real({ nullable: true, default: 35, persist }),
  router: matrix({ targets: 2, sources: 4, labels: {}, persist }),
  onAir: boolean(),
};

const USUAL = defineDevice({ name: "box", tree: TREE });

function boot(store, tree: any = TREE, start?) {
  const usual = tree === TREE && !start;
  const host = { ...simHost(), store };
  const running = startDevice(usual ? USUAL : defineDevice({ name: "box", tree, start }), host);
  return { ...host, running, box: running.tree as any };
}

/** A store in which an earlier run has made some changes. */
function storeAfter(change, tree: any = TREE, start?) {
  const { store, box, running } = boot(new MemoryStore(), tree, start);
  change(box);
  running.close();
  return store;
}

function storeWith(record) {
  const store = new MemoryStore();
  store.write("settings", record);
  return store;
}

const valuesOf = (box) => [
  ...[box.muted, box.delay, box.frames, box.audio.gain].map((each) => each.get()),
  ...[box.label, box.key, box.mode, box.limit].map((each) => each.get()),
  box.router.sourceOf(1),
  box.router.labels[0].targets.get(1),
];

function setValues(
  box,
  [muted, delay, frames, gain, label, key, mode, limit, source, target]: any,
) {
  const plain = { muted, delay, frames, label, key, mode, limit };
  for (const [name, value] of Object.entries(plain)) expect(box[name].set(value)).toBe(true);
  box.audio.gain.set(gain);
  box.router.connect(1, source);
  box.router.labels[0].targets.set(1, target);
}

describe("the format", () => {
  const key = Uint8Array.of(0, 255);
  const values = [true, -40, 2n ** 62n + 1n, -6.5, "Régie", key, "Live", null, 3, "Booth"];

  test("a sample of version 1 is read", () => {
    const { box, warnings } = boot(storeWith(SAMPLE));
    expect([valuesOf(box), warnings]).toEqual([values, []]);
  });

  test("the sample stays whole in a device that gains the settings service", () => {
    const services = [settings({ announce: false })];
    const host = { ...simHost(), store: storeWith(SAMPLE) };
    const start = () => startDevice(defineDevice({ name: "box", tree: TREE, services }), host);
    const first = start();
    (first.tree as any).settings.name.set("foyer");
    first.close();
    const box: any = start().tree;
    expect([valuesOf(box), box.settings.name.get(), host.warnings]).toEqual([values, "foyer", []]);
  });

  test("the same values are written as the sample's bytes", () => {
    expect(storeAfter((box) => setValues(box, values)).read("settings")).toEqual(SAMPLE);
  });

  test("any values outlast a restart", () => {
    const any = fc.tuple(
      fc.boolean(),
      fc.integer(),
      fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
      fc.double({ min: -128, max: 15, noNaN: true }).map((gain) => gain + 0),
      fc.string({ unit: "binary", maxLength: 16 }),
      fc.uint8Array({ maxLength: 64 }),
      fc.constantFrom("Off", "Live"),
      fc.option(fc.integer()),
      fc.nat(3),
      fc.string({ maxLength: 32 }),
    );
    fc.assert(
      fc.property(any, (given) => {
        expect(valuesOf(boot(storeAfter((box) => setValues(box, given))).box)).toEqual(given);
      }),
      { numRuns: 40 },
    );
  });
});

describe("new firmware", () => {
  test("finds values by path and choices by name, whatever was added, removed or moved", () => {
    const { box, warnings } = boot(storeWith(SAMPLE), {
      added: integer({ default: 7, persist }),
      mode: enumeration(["Live", "Rehearsal", "Off"], { default: "Off", persist }),
      router: matrix({ targets: [1, 9], sources: [3, 5], persist }),
      audio: node({ trim: real({ persist }), gain: real({ persist }) }),
      delay: real({ persist }),
      muted: boolean(),
    });
    const values = [box.added, box.mode, box.audio.gain, box.delay, box.muted];
    expect(values.map((each) => each.get())).toEqual([7, "Live", -6.5, -40, false]);
    expect([box.router.sourceOf(1), warnings]).toEqual([3, []]);
  });

  test("names the values that no longer fit, and keeps the others", () => {
    const { box, warnings } = boot(storeWith(SAMPLE), {
      ...TREE,
      delay: integer({ min: 0, default: 5, persist }),
      label: boolean({ persist }),
      mode: enumeration(["Off", "On"], { persist }),
      router: matrix({ targets: 4, sources: 2, persist }),
    });
    expect([box.delay.get(), box.audio.gain.get()]).toEqual([5, -6.5]);
    expect(warnings).toEqual([expect.stringContaining("delay, label, mode, router/route1.")]);
  });

  test("brings its own default for a setting that nobody has changed", () => {
    const store = storeAfter((box) => box.muted.set(true));
    expect(boot(store, { delay: integer({ default: 9, persist }) }).box.delay.get()).toBe(9);
  });
});

describe("the application's start", () => {
  const diagonal = ({ router }) => [0, 1, 2].forEach((each) => router.connect(each, each));
  const routesOf = ({ router }) => [0, 1, 2].map((target) => router.sourcesOf(target));

  test("sees stored values, sets only defaults, and its listeners hear each value once", () => {
    const heard: unknown[] = [];
    const { box } = boot(storeWith(SAMPLE), TREE, (device) => {
      heard.push(device.delay.get());
      device.delay.onChange((delay) => heard.push([delay, device.label.get()]));
      device.router.onChange((target) => heard.push([target, device.router.sourceOf(target)]));
      device.delay.set(1);
      device.label.set("Studio");
      device.router.connect(1, 1);
    });
    expect(heard).toEqual([-40, [-40, "Régie"], [0, undefined], [1, 3]]);
    box.delay.set(2);
    expect(heard.at(-1)).toEqual([2, "Régie"]);
  });

  test("writes nothing to the store, however often the device restarts", () => {
    const tree = { router: matrix({ targets: 3, sources: 4, persist }) };
    const store = storeAfter((box) => box.router.connect(0, 3), tree, diagonal);
    const write = vi.spyOn(store, "write");
    const { box, clock, running } = boot(store, tree, diagonal);
    clock.advance(5000);
    running.close();
    expect([routesOf(box), write.mock.calls]).toEqual([[[3], [1], [2]], []]);
  });

  test.each([
    { type: "oneToN" },
    { type: "oneToOne" },
    { type: "nToN", maxConnections: 3 },
  ] as const)("does not disturb any stored routes of a $type matrix", (options) => {
    const tree = { router: matrix({ targets: 3, sources: 3, persist, ...options }) };
    const steps = fc.array(
      fc.tuple(fc.constantFrom("connect", "disconnect"), fc.nat(2), fc.nat(2)),
    );
    fc.assert(
      fc.property(steps, (taken) => {
        const { box, store, running } = boot(new MemoryStore(), tree, diagonal);
        for (const [verb, target, source] of taken) box.router[verb](target, source);
        running.close();
        expect(routesOf(boot(store, tree, diagonal).box)).toEqual(routesOf(box));
      }),
      { numRuns: 40 },
    );
  });
});

test("a crosspoint's parameter is kept by its target and source", () => {
  const mixer = (targets, sources) => ({
    mix: matrix({ type: "nToN", targets, sources, connection: { gain: real({ persist }) } }),
  });
  const store = storeAfter(({ mix }) => mix.connection.gain.set(2, 1, -3), mixer(3, 2));
  const { gain } = boot(store, mixer([2, 4], 12)).box.mix.connection;
  expect([gain.get(2, 1), gain.get(2, 0), gain.get(4, 1)]).toEqual([-3, 0, 0]);
});

test("nothing in a pool or a function can persist", () => {
  const define = (inner) => () => defineDevice({ name: "box", tree: { inner } });
  expect(define(pool({ gain: real({ persist }) }, { size: 2 }))).toThrow(/gain: .*can persist/);
  expect(define(func({ args: { gain: real({ persist }) } }))).toThrow(/can persist/);
});

describe("saving", () => {
  test("a fader that keeps moving is written once a second", () => {
    const { box, clock, store } = boot(new MemoryStore());
    const write = vi.spyOn(store, "write");
    for (let step = 1; step <= 500; step++) {
      box.delay.set(step);
      clock.advance(10);
    }
    expect([write.mock.calls.length, boot(store).box.delay.get()]).toEqual([5, 500]);
  });

  test("other parameters, and a change that is undone in time, write nothing", () => {
    const { box, clock, store } = boot(storeWith(SAMPLE));
    const write = vi.spyOn(store, "write");
    box.onAir.set(true);
    box.delay.set(1);
    box.delay.set(-40);
    clock.advance(5000);
    expect(write).not.toHaveBeenCalled();
  });

  test("a store that fails is reported once, and tried until it works", () => {
    const { box, clock, store, warnings } = boot(new MemoryStore());
    const write = vi.spyOn(store, "write").mockImplementation(() => {
      throw new Error("no space");
    });
    box.delay.set(4);
    clock.advance(60_000);
    write.mockRestore();
    clock.advance(10_000);
    expect(warnings).toEqual([expect.stringMatching(/could not be saved.*no space/)]);
    expect(boot(store).box.delay.get()).toBe(4);
  });
});

describe("an unusable record", () => {
  function expectSetAside(record, warning) {
    const { box, store, running, warnings } = boot(storeWith(record));
    expect([box.delay.get(), warnings]).toEqual([0, [expect.stringMatching(warning)]]);
    box.delay.set(1);
    running.close();
    expect([store.read("damaged-1"), boot(store).box.delay.get()]).toEqual([record, 1]);
  }

  test("is reported and set aside, whichever byte is wrong and wherever it ends", () => {
    for (let at = 0; at < SAMPLE.length; at++) {
      expectSetAside(SAMPLE.with(at, SAMPLE[at] ^ (1 << (at % 8))), /damaged.*"damaged-1"/);
      expectSetAside(SAMPLE.slice(0, at), /is damaged/);
    }
  });

  test("of a later version is told from a damaged one", () => {
    expectSetAside(Uint8Array.of(0x02, 0xa1, 0x8e, 0x0c, 0x3c), /version 2/);
  });

  test("is set aside once, and never in place of the first", () => {
    const store = new MemoryStore();
    for (const byte of [1, 1, 2, 3, 4]) {
      store.write("settings", Uint8Array.of(byte));
      boot(store);
    }
    expect([1, 2, 3, 4].map((place) => store.read(`damaged-${place}`)?.[0])).toEqual([
      1,
      2,
      4,
      undefined,
    ]);
  });

  test.each(["read", "write"] as const)("stays where it is if the store cannot %s", (call) => {
    const store = storeWith(Uint8Array.of(7));
    vi.spyOn(store, call).mockImplementationOnce(() => {
      throw new Error("bad sector");
    });
    const { box, running, warnings } = boot(store);
    box.delay.set(1);
    running.close();
    expect(store.read("settings")).toEqual(Uint8Array.of(7));
    expect(warnings).toEqual([expect.stringMatching(/none is saved.*bad sector/)]);
  });
});
