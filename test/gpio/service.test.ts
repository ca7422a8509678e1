import { describe, expect, test } from "vitest";
import { simHost } from "../../hosts/sim/host.ts";
import { gpio } from "../../src/gpio/index.ts";
import { boolean, defineDevice, integer, real, startDevice, trigger } from "../../src/index.ts";

const tree = {
  onAir: boolean({ persist: true }),
  door: boolean(),
  press: trigger(),
  dimmer: integer({ min: 0, max: 200, nullable: true }),
  volts: real({ min: 0, max: 10 }),
  free: real(),
};

const define = (options) => defineDevice({ name: "box", tree, services: [gpio(options)] as any });

function wired(options, { store = simHost().store, before }: any = {}) {
  const host = simHost();
  const { pins } = host;
  before?.(pins);
  const running = startDevice(define(options), { ...host, pins, store });
  const hold = (pin, level, time) => (pins.drive(pin, level), host.clock.advance(time));
  return { ...host, store, pins, running, hold, box: running.tree };
}

function heardFrom(parameter) {
  const heard: unknown[] = [];
  parameter.onChange((value) => heard.push(value));
  return heard;
}

describe("an output", () => {
  test.each([false, true])("follows its parameter at once (invert: %s)", (invert) => {
    const { box, pins } = wired({ onAir: { output: 2, invert } });
    expect(pins.level(2)).toBe(Number(invert));
    box.onAir.set(true);
    expect(pins.level(2)).toBe(Number(!invert));
  });

  test("opens at its stored level, without a glitch", () => {
    const { box, running, store } = wired({ onAir: { output: 2 } });
    box.onAir.set(true);
    running.close();
    const levels: number[] = [];
    const before = (pins) => void (pins.onLevel = (_pin, _mode, level) => levels.push(level));
    wired({ onAir: { output: 2 } }, { store, before });
    expect(levels).toEqual([1]);
  });

  test.each([
    [{}, [0, 0.25, 1, 0]],
    [{ invert: true }, [1, 0.75, 0, 1]],
    [{ range: [25, 75] }, [0, 0.5, 1, 0]],
  ])("by PWM spans the range, and null is off (%j)", (options, duties) => {
    const { box, pins } = wired({ dimmer: { pwm: 5, ...options } });
    const dutyAt = (value) => (box.dimmer.set(value), pins.level(5));
    expect([0, 50, 200, null].map(dutyAt)).toEqual(duties);
  });
});

describe("a digital input", () => {
  test("counts only a level that has stood for the debounce time", () => {
    const { box, hold } = wired({ door: { input: 4, debounce: 30 } });
    const heard = heardFrom(box.door);
    for (const level of [1, 0, 1, 0, 1]) hold(4, level, 29);
    expect(heard).toEqual([]);
    hold(4, 1, 1);
    hold(4, 0, 5);
    hold(4, 1, 100);
    expect(heard).toEqual([true]);
  });

  test("is read at start-up, through its pull", () => {
    const { box, clock } = wired({ door: { input: 4, pull: "up" } });
    const heard = heardFrom(box.door);
    clock.advance(20);
    expect(heard).toEqual([true]);
  });

  test("fires a trigger on each press, but not for a button that is held at start-up", () => {
    const { box, hold } = wired({ press: { input: 0, pull: "up", invert: true } });
    const heard = heardFrom(box.press);
    const counts = [0, 1, 0, 1, 0].map((level) => (hold(0, level, 50), heard.length));
    expect(counts).toEqual([0, 0, 1, 1, 2]);
  });
});

describe("an analogue input", () => {
  const readings = (options, name, levels) => {
    const { box, hold } = wired({ [name]: { analog: 34, ...options } });
    return levels.map((level) => (hold(34, level, 100), box[name].get()));
  };

  test("ignores noise and failed readings, but reaches both ends", () => {
    const levels = [0.5, 0.52, NaN, 0.75, 0.96875, 1, 0.03125, 0];
    const volts = [5, 5, 5, 7.5, 9.6875, 10, 0.3125, 0];
    expect(readings({ deadband: 0.05 }, "volts", levels)).toEqual(volts);
  });

  test("rounds for an integer, and keeps within the parameter's limits", () => {
    const options = { range: [-100, 300], invert: true };
    expect(readings(options, "dimmer", [0, 0.499, 1])).toEqual([200, 100, 0]);
  });
});

test("a pin that cannot be opened is reported, and the others work", () => {
  const before = (pins) => void pins.open({ mode: "analog", pin: 4 });
  const options = { door: { input: 4 }, onAir: { output: 2 } };
  const { box, pins, running, warnings } = wired(options, { before });
  box.onAir.set(true);
  expect([pins.level(2), running.counters().gpio.failedPins]).toEqual([1, 1]);
  expect(warnings).toEqual([expect.stringMatching(/Pin 4 .* door.*in use/)]);
});

test("closing frees the pins and leaves them alone", () => {
  const { box, pins, running } = wired({ onAir: { output: 2 }, door: { input: 4 } });
  running.close();
  box.onAir.set(true);
  expect([pins.modeOf(2), pins.modeOf(4), pins.level(2)]).toEqual([undefined, undefined, 0]);
});

test.each([
  [{ onAir: {} }, /gpio onAir: give its pin as one of/],
  [{ onAir: { input: 1, output: 2 } }, /one of/],
  [{ onAir: { output: 2.5 } }, /output is 2.5/],
  [{ onAir: { output: 2, debounce: 5 } }, /"debounce" is no option of output/],
  [{ onAir: { output: 2 }, door: { input: 2 } }, /door: onAir has pin 2 too/],
  [{ volts: { output: 2 } }, /needs a boolean/],
  [{ onAir: { pwm: 2 } }, /needs an integer or a real/],
  [{ free: { analog: 34 } }, /a min and a max, or the pin a range/],
  [{ free: { pwm: 2, range: [1, 1] } }, /two different/],
  [{ volts: { pwm: 2, hz: 1 } }, /hz is 1/],
  [{ door: { input: 2, pull: "high" } }, /pull is/],
  [{ lamp: { output: 2 } }, /"lamp" is not in the tree/],
])("%j is refused", (options, message) => {
  expect(() => define(options)).toThrow(message);
});
