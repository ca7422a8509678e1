import { describe, expect, test, vi } from "vitest";
import { Origin, Status } from "../../src/device/state/values.ts";
import { drain, realValue, startProbed, valueOf } from "../support/device.ts";
import * as cw from "../../src/index.ts";

const access = "readWrite";
const start = () =>
  startProbed({
    flag: cw.boolean({ access }),
    level: cw.integer({ min: 1, max: 255, access }),
    frames: cw.integer64({ access }),
    capped: cw.integer64({ max: 2n ** 60n, access }),
    gain: cw.real({ min: -128, max: 15, default: -6, access }),
    label: cw.string({ maxBytes: 4, access }),
    blob: cw.octets({ maxBytes: 2, access }),
    mode: cw.enumeration({ Off: 5, Live: -1 }, { access }),
    probe: cw.real({ nullable: true, access }),
    go: cw.trigger(),
    rack: cw.node({ serial: cw.integer(), fan: cw.boolean({ access }) }),
  });

test("a parameter starts at its default, or at the legal value nearest zero", () => {
  const { device } = start();
  const names = ["flag", "level", "frames", "gain", "label", "mode", "probe"];
  expect(names.map((name) => device[name].get())).toEqual([false, 1, 0n, -6, "", "Off", null]);
});

describe("a peer's write", () => {
  test.each([
    ["flag", true, true],
    ["level", 255, 255],
    ["level", realValue(7), 7],
    ["frames", -(2n ** 63n), -(2n ** 63n)],
    ["frames", realValue(-5), -5n],
    ["capped", 2n ** 60n, 2n ** 60n],
    ["gain", 15, 15],
    ["label", "€a", "€a"],
    ["blob", Uint8Array.of(0xff, 0), Uint8Array.of(0xff, 0)],
    ["mode", -1, "Live"],
    ["probe", null, null],
  ])("to %s of %o is taken", (name, written, expected) => {
    const { device, state, id } = start();
    expect(state.write(id(name), valueOf(written), Origin.peer)).toBe(Status.ok);
    expect(device[name].get()).toEqual(expected);
  });

  test.each([
    ["flag", 1, "wrongType"],
    ["level", 256, "outOfRange"],
    ["level", 2n ** 32n + 1n, "outOfRange"],
    ["level", realValue(1.5), "wrongType"],
    ["capped", 2n ** 60n + 1n, "outOfRange"],
    ["gain", realValue(NaN), "outOfRange"],
    ["gain", null, "wrongType"],
    ["probe", realValue(Infinity), "outOfRange"],
    ["label", "€ab", "tooLong"],
    ["label", new cw.Value().setString(Uint8Array.of(0xe9), 0, 1), "wrongType"],
    ["blob", "a", "wrongType"],
    ["mode", 0, "outOfRange"],
    ["rack/serial", 1, "readOnly"],
  ])("to %s of %o is refused as %s, and counted", (path, written, status) => {
    const { state, id, running } = start();
    const before = state.read(id(path), new cw.Value()).toPlain();
    expect(state.write(id(path), valueOf(written), Origin.peer)).toBe(Status[status]);
    expect(state.read(id(path), new cw.Value()).toPlain()).toEqual(before);
    expect(running.counters().device.refusedWrites).toBe(1);
  });

  test("is refused under an offline node, where the application's is not", () => {
    const { device, state, id } = start();
    cw.setOnline(device.rack, false);
    expect(state.write(id("rack/fan"), valueOf(true), Origin.peer)).toBe(Status.offline);
    expect(device.rack.fan.set(true)).toBe(true);
    expect([cw.isOnline(device.rack), cw.isOnline(device)]).toEqual([false, true]);
  });
});

test.each([
  ["level", 0],
  ["level", 1.5],
  ["level", "3"],
  ["frames", 2n ** 63n],
  ["label", "12345"],
  ["mode", "Party"],
])("the application cannot set %s to %o", (name, value) => {
  const { device } = start();
  const before = device[name].get();
  expect(device[name].set(value)).toBe(false);
  expect(device[name].get()).toBe(before);
});

test("a veto binds peers and bindings, but not the application", () => {
  const { device, state, id } = start();
  device.gain.veto((gain) => gain > 0);
  expect(state.write(id("gain"), valueOf(3), Origin.peer)).toBe(Status.vetoed);
  expect(state.write(id("gain"), valueOf(3), Origin.binding)).toBe(Status.vetoed);
  expect(state.write(id("gain"), valueOf(-3), Origin.peer)).toBe(Status.ok);
  expect(device.gain.set(3)).toBe(true);
});

test("a listener hears changes, not repeats, and every press of a trigger", () => {
  const { device } = start();
  const [onLevel, onGo] = [vi.fn(), vi.fn()];
  device.level.onChange(onLevel);
  device.go.onChange(onGo);
  for (const level of [2, 2, 3]) {
    device.level.set(level);
    device.go.set();
  }
  expect(onLevel.mock.calls).toEqual([[2], [3]]);
  expect(onGo).toHaveBeenCalledTimes(3);
});

test("each subscriber has its own dirty bits, and is woken once for many changes", () => {
  const { device, state, id } = start();
  const wake = vi.fn();
  const [slow, quick] = [state.subscribe(wake), state.subscribe(() => {})];
  device.level.set(9);
  expect(drain(quick)).toEqual([id("level")]);
  for (let level = 1; level < 100; level++) device.level.set(level);
  device.flag.set(true);
  expect(drain(slow)).toEqual([id("flag"), id("level")]);
  expect(wake).toHaveBeenCalledTimes(1);
});

test("an element that changes all the time does not starve the others", () => {
  const { device, state, id } = start();
  const subscriber = state.subscribe(() => {});
  device.flag.set(true);
  device.gain.set(1);
  expect(subscriber.take()).toBe(id("flag"));
  device.flag.set(false);
  expect(subscriber.take()).toBe(id("gain"));
});

describe("faulty application code", () => {
  const crash = () => {
    throw new Error("boom");
  };

  test("in a listener is reported, and the other listeners still run", () => {
    const { device, warnings } = start();
    const after = vi.fn();
    device.flag.onChange(crash);
    device.flag.onChange(after);
    expect(device.flag.set(true)).toBe(true);
    expect(after).toHaveBeenCalled();
    expect(warnings).toEqual(["The application failed at box/flag: Error: boom"]);
  });

  test("in a veto refuses the write", () => {
    const { device, state, id } = start();
    device.flag.veto(crash);
    expect(state.write(id("flag"), valueOf(true), Origin.peer)).toBe(Status.vetoed);
  });

  test("that changes a value for ever is stopped", () => {
    const { device, warnings } = start();
    device.flag.onChange((flag) => device.flag.set(!flag));
    device.flag.set(true);
    expect(warnings).toEqual([expect.stringContaining("keep changing")]);
  });

  test("in a timer leaves the timer running", () => {
    const { clock, running, warnings } = startProbed({}, (_, runtime) => {
      runtime.timer(crash).every(10);
    });
    clock.advance(1000);
    expect(running.counters().device.applicationFaults).toBe(100);
    expect(warnings).toHaveLength(20);
  });
});

test("a timer runs once, repeats, stops, and ends with the device", () => {
  const rings: number[] = [];
  let timer;
  const { clock, running } = startProbed({}, (_, runtime) => {
    timer = runtime.timer(() => rings.push(runtime.now()));
  });
  for (const step of [() => timer.after(5), () => timer.every(8), () => timer.stop()]) {
    step();
    clock.advance(20);
  }
  timer.every(1);
  running.close();
  clock.advance(20);
  expect(rings).toEqual([5, 28, 36]);
});
