import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { simHost } from "../../hosts/sim/host.ts";
import { boolean, enumeration, integer, integer64 } from "../../src/index.ts";
import { real, string, trigger } from "../../src/index.ts";
import { changesOf, oneRule, start } from "./bench.ts";

const MODES = { Off: 0, Rehearsal: 5, Live: 9 };
const byte = () => integer({ min: 0, max: 255 });

describe("numbers", () => {
  test("scale maps a range, clamps to it, and rounds into an integer", () => {
    const { give } = oneRule(real(), integer(), [{ scale: { from: [-60, 0], to: [0, 255] } }]);
    expect(give(-128, -60, -45, -30, 0, 15)).toEqual([0, 0, 64, 128, 255, 255]);
  });

  test("either range of a scale can run downwards, and takes an infinite input", () => {
    const fader = real({ min: -Infinity });
    const { give } = oneRule(fader, real(), [{ scale: { from: [10, 0], to: [0.3, 0.1] } }]);
    expect(give(11, 10, 5, 0, -Infinity)).toEqual([0.3, 0.3, 0.2, 0.1, 0.1]);
  });

  test("a number is brought within its target's range", () => {
    expect(oneRule(real(), byte(), []).give(-3, 0.49, 0.5, 300)).toEqual([0, 0, 1, 255]);
    expect(oneRule(real(), real({ min: -1, max: 1 }), []).give(-3, 0.5, 3)).toEqual([-1, 0.5, 1]);
    const wide = oneRule(real(), integer64(), []).give(1e30, 2 ** 60, -1e30);
    expect(wide).toEqual([2n ** 63n - 1n, 2n ** 60n, -(2n ** 63n)]);
  });

  test("above and below switch past the threshold, and back after the hysteresis", () => {
    const above = oneRule(real(), boolean(), [{ above: 40, hysteresis: 2 }]);
    expect(above.give(40, 40.1, 38.1, 38, 39.9)).toEqual([false, true, true, false, false]);
    const below = oneRule(real({ default: 9 }), boolean(), [{ below: 5, hysteresis: 2 }]);
    expect(below.give(5, 4.9, 6.9, 7, 5.1)).toEqual([false, true, true, false, false]);
  });

  test("a threshold that names a parameter moves with it", () => {
    const tree = { a: real({ default: 30 }), limit: integer({ default: 35 }), b: boolean() };
    const via = [{ above: "limit", hysteresis: 1 }];
    const { device } = start(tree, [{ from: "a", to: "b", via }]);
    const seen = [29, 30, 31].map((limit) => (device.limit.set(limit), device.b.get()));
    expect(seen).toEqual([true, true, false]);
  });
});

describe("tables", () => {
  test("choices go by name, whatever their numbers", () => {
    const table = { Off: 0, Rehearsal: 80, Live: 255 };
    const toLevel = oneRule(enumeration(MODES), byte(), [{ table }]);
    expect(toLevel.give("Live", "Rehearsal", "Off")).toEqual([255, 80, 0]);
    const copy = oneRule(enumeration(MODES), enumeration(["Live", "Off", "Rehearsal"]), []);
    expect(copy.give("Live", "Rehearsal", "Off")).toEqual(["Live", "Rehearsal", "Off"]);
  });

  test("a boolean picks a choice or a text", () => {
    const via = [{ table: { true: "Live", false: "Off" } }];
    expect(oneRule(boolean(), enumeration(MODES), via).give(true, false)).toEqual(["Live", "Off"]);
    expect(oneRule(boolean(), string(), via).give(true, false)).toEqual(["Live", "Off"]);
  });

  test("a text is matched exactly", () => {
    const { give } = oneRule(string(), boolean(), [{ table: { Régie: true }, otherwise: false }]);
    expect(give("Régie", "régie", "Régie 2", "")).toEqual([true, false, false, false]);
  });

  test("a number that is not listed gives otherwise, or changes nothing", () => {
    const table = { "1": 10, "-2.5": 20 };
    const holding = oneRule(real(), integer({ default: 7 }), [{ table }]);
    expect(holding.give(3, 1, 3, -2.5)).toEqual([7, 10, 10, 20]);
    expect(oneRule(real(), byte(), [{ table, otherwise: 0 }]).give(1, 3)).toEqual([10, 0]);
  });
});

describe("several sources", () => {
  function joined(make, target, via, more = {}) {
    const tree = { x: make({ nullable: true }), y: make({ nullable: true }), b: target };
    const { device } = start(tree, [{ from: ["x", "y"], to: "b", via, ...more }]);
    return (x, y) => (device.x.set(x), device.y.set(y), device.b.get());
  }

  test.each([
    [false, false, false, false],
    [false, true, true, false],
    [true, true, true, true],
    [true, null, true, null],
    [null, false, null, false],
    [null, null, null, null],
  ])("of %s and %s, any is %s and all is %s", (x, y, any, all) => {
    const of = (word) => joined(boolean, boolean({ nullable: true }), [word], { whenLost: null });
    expect([of("any")(x, y), of("all")(x, y)]).toEqual([any, all]);
  });

  test("without whenLost, any goes on with a lost source's last value", () => {
    const any = joined(boolean, boolean(), ["any"]);
    expect([any(true, null), any(false, null)]).toEqual([true, false]);
    expect([any(false, true), any(false, null)]).toEqual([true, true]);
  });

  test("highest and lowest leave out what is lost", () => {
    const highest = joined(real, real(), ["highest"], { whenLost: 99 });
    expect([highest(-3, -2), highest(-3, null), highest(null, null)]).toEqual([-2, -3, 99]);
    const lowest = joined(real, real(), ["lowest"]);
    expect([lowest(3, 2), lowest(3, null), lowest(null, null)]).toEqual([2, 3, 3]);
  });

  test("a step before the join keeps its state for each source apart", () => {
    const hot = joined(real, boolean(), [{ above: 40, hysteresis: 2 }, "any", "not"]);
    expect([hot(41, 39), hot(39, 39), hot(30, 39)]).toEqual([false, false, true]);
  });
});

describe("time", () => {
  /** Sets `a` at each time, and gives the changes of `b` up to 10 s. */
  function play(a, b, via, script: [number, unknown][], more = {}) {
    const { clock, give, changes } = oneRule(a, b, via, more);
    for (const [time, value] of script) {
      clock.advance(time - clock.now());
      give(value);
    }
    clock.advance(10_000 - clock.now());
    return changes.join(" ");
  }
  const toggles = (...times) => times.map((time, index): any => [time, index % 2 === 0]);
  const flags = (via, ...times) => play(boolean(), boolean(), via, toggles(...times));

  test("a delay passes on only what has stood for its time", () => {
    const via = [{ delay: { on: 1000, off: 300 } }];
    expect(flags(via, 0, 999, 2000, 4000, 4299, 5000)).toBe("3000,true 5300,false");
    expect(flags([{ delay: { off: 300 } }], 10, 20)).toBe("10,true 320,false");
    expect(flags([{ delay: 50 }], 0, 100)).toBe("50,true 150,false");
  });

  test("a pulse has its length whatever its source does, and a new rise extends it", () => {
    const seen = flags([{ pulse: 500 }], 0, 2000, 3000, 3001, 3400);
    expect(seen).toBe("0,true 500,false 3000,true 3900,false");
  });

  test("a trigger starts a pulse, and a rise fires a trigger", () => {
    const { device, clock } = start({ go: trigger(), lamp: boolean(), done: trigger() }, [
      { from: "go", to: "lamp", via: [{ pulse: 100 }] },
      { from: "lamp", to: "done", via: ["not"] },
    ]);
    const [lamp, done] = [changesOf(device.lamp, clock), changesOf(device.done, clock)];
    for (const wait of [50, 1000, 1000]) {
      device.go.set();
      clock.advance(wait);
    }
    expect(lamp.join(" ")).toBe("0,true 150,false 1050,true 1150,false");
    expect(done.map(([time]) => time)).toEqual([150, 1150]);
  });

  test("a blink begins lit, and ends with its source", () => {
    const seen = flags([{ blink: { on: 100, off: 400 } }], 7, 1050, 2000, 2200);
    expect(seen).toBe(
      "7,true 107,false 507,true 607,false 1007,true 1050,false 2000,true 2100,false",
    );
  });

  test("a blink keeps its phase after the host has stalled", () => {
    const host = simHost();
    let stall = 0;
    const clock = {
      now: () => host.clock.now() + stall,
      alarm(onRing) {
        const alarm = host.clock.alarm(onRing);
        return { set: (time) => alarm.set(time - stall), close() {} };
      },
    };
    const tree = { a: boolean({ default: true }), b: boolean() };
    const list = [{ from: "a", to: "b", via: [{ blink: 100 }] }];
    const changes = changesOf(start(tree, list, { host: { ...host, clock } }).device.b, clock);
    stall = 1e12 + 30;
    host.clock.advance(300);
    expect(changes.map(([time, lit]) => [time - 1e12, lit]).join(" ")).toBe(
      "130,false 200,true 300,false",
    );
  });

  test("a fade is a straight line that ends on time, with a time for each direction", () => {
    const seen = play(
      real(),
      byte(),
      [{ fade: { up: 50, down: 100 } }],
      [
        [0, 100],
        [1000, 50],
      ],
    );
    expect(seen).toBe("20,40 40,80 50,100 1020,90 1040,80 1060,70 1080,60 1100,50");
  });

  test("a fade that is overtaken turns where it is", () => {
    const seen = play(
      real(),
      byte(),
      [{ fade: 40 }],
      [
        [0, 200],
        [30, 110],
      ],
    );
    expect(seen).toBe("20,100 30,150 40,140 60,120 70,110");
  });

  test("a fade jumps to and from infinity", () => {
    const level = () => real({ min: -Infinity });
    const seen = play(
      level(),
      level(),
      [{ fade: 1000 }],
      [
        [0, -Infinity],
        [100, -6],
      ],
    );
    expect(seen).toBe("0,-Infinity 100,-6");
  });

  test("a fade stays within its values and arrives, at any times", () => {
    const move = fc.tuple(
      fc.integer({ min: -99, max: 99 }),
      fc.double({ min: 0, max: 150, noNaN: true }),
    );
    fc.assert(
      fc.property(fc.array(move, { minLength: 1 }), (moves) => {
        const { give, clock, device, changes } = oneRule(real(), real(), [{ fade: 100 }]);
        for (const [value, wait] of moves) {
          give(value);
          clock.advance(wait);
        }
        clock.advance(101);
        expect(device.b.get()).toBe(device.a.get());
        expect(changes.filter(([, value]) => !(Math.abs(value as number) < 99.001))).toEqual([]);
      }),
    );
  });

  test("a delay and a pulse run to their end through a gap in their source", () => {
    const gap = (via) =>
      play(boolean({ nullable: true }), boolean(), via, [
        [0, false],
        [1, true],
        [50, null],
      ]);
    expect(gap([{ delay: 100 }])).toBe("101,true");
    expect(gap([{ pulse: 100 }])).toBe("1,true 101,false");
  });

  test("whenLost waits for holdTime, counted from each loss", () => {
    const script: any = [
      [50, 9],
      [100, null],
      [599, 8],
      [1000, null],
      [2000, 8],
    ];
    const seen = play(real({ nullable: true }), byte(), [], script, { whenLost: 1, holdTime: 500 });
    expect(seen).toBe("50,9 599,8 1500,1 2000,8");
  });
});
