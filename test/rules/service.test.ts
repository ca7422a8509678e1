import { describe, expect, test } from "vitest";
import { simHost } from "../../hosts/sim/host.ts";
import { SimulatedBus, simulatedBuses, SimulatedThermometer } from "../../hosts/sim/index.ts";
import { dmx } from "../../src/dmx/index.ts";
import { boolean, defineDevice, diagnostics, integer, node, pool } from "../../src/index.ts";
import { real, setOnline, trigger } from "../../src/index.ts";
import { onewire } from "../../src/onewire/index.ts";
import { parseEndpoint } from "../../src/ports/endpoint-text.ts";
import { settings } from "../../src/settings/index.ts";
import { dataPacket } from "../sacn/packets.ts";
import { changesOf, define, oneRule, start } from "./bench.ts";

const copy = (from, to, ...via) => ({ from, to, via });

describe("at the start", () => {
  test("a result replaces its target's default, and nothing that marks a change happens", () => {
    const on = { default: true };
    const flags = { a: boolean(on), not: boolean(on), delayed: boolean(on), pulsed: boolean(on) };
    const tree = { ...flags, go: trigger(), level: real(), faded: real() };
    let fired = 0;
    const application = ({ level, go }) => {
      level.set(80);
      go.onChange(() => fired++);
    };
    const list = [
      copy("a", "not", "not"),
      copy("a", "delayed", { delay: 100 }),
      copy("a", "pulsed", { pulse: 100 }),
      copy("a", "go"),
      copy("level", "faded", { fade: 100 }),
    ];
    const { device, clock } = start(tree, list, { start: application });
    const values = () => ["not", "delayed", "pulsed", "faded"].map((name) => device[name].get());
    expect(values()).toEqual([false, false, false, 80]);
    clock.advance(100);
    expect([...values(), fired]).toEqual([false, true, false, 80, 0]);
  });

  test("a rule sees a stored value, and never the one that start set under it", () => {
    const tree = { a: real({ default: 39 }), limit: real({ persist: true }), b: boolean() };
    const list = [copy("a", "b", { above: "limit", hysteresis: 2 })];
    const host = simHost();
    const seen: boolean[] = [];
    const application = ({ limit, b }) => {
      b.onChange((value) => seen.push(value));
      limit.set(20);
    };
    const first = start(tree, list, { host, start: application });
    first.device.limit.set(40);
    first.running.close();
    expect(seen.splice(0)).toEqual([true]);
    const { device } = start(tree, list, { host, start: application });
    expect([device.limit.get(), device.b.get(), seen]).toEqual([40, false, []]);
  });

  test("a stored target stands until its source has a value", () => {
    const tree = { a: real({ nullable: true }), b: real({ persist: true }) };
    const first = start(tree, [copy("a", "b")]);
    first.device.a.set(7);
    first.running.close();
    const { device } = start(tree, [copy("a", "b")], { host: first.host });
    expect(device.b.get()).toBe(7);
    device.a.set(8);
    expect(device.b.get()).toBe(8);
  });
});

describe("a source is lost", () => {
  test("while a node above it is offline", () => {
    const tree = { desk: node({ strip: node({ gain: real({ default: 3 }) }) }), b: real() };
    const { device } = start(tree, [{ ...copy("desk/strip/gain", "b"), whenLost: -1 }]);
    setOnline(device.desk, false);
    device.desk.strip.gain.set(4);
    expect(device.b.get()).toBe(-1);
    setOnline(device.desk, true);
    expect(device.b.get()).toBe(4);
  });

  test("while its threshold is null", () => {
    const tree = { a: real(), limit: real({ nullable: true }), b: boolean() };
    const { device } = start(tree, [{ ...copy("a", "b", { above: "limit" }), whenLost: true }]);
    expect(device.b.get()).toBe(true);
    device.limit.set(1);
    expect(device.b.get()).toBe(false);
  });

  test("and a threshold remembers its side through the gap", () => {
    const { give } = oneRule(real({ nullable: true }), boolean(), [{ above: 40, hysteresis: 2 }], {
      whenLost: false,
    });
    expect(give(41, null, 39)).toEqual([true, false, true]);
  });

  test("while its pool has no member of that name, whoever has the place", () => {
    const tree = { strips: pool({ gain: real({ default: 5 }) }, { size: 1 }), b: real() };
    const { device, clock } = start(tree, [{ ...copy("strips/left/gain", "b"), whenLost: -1 }]);
    const changes = changesOf(device.b, clock);
    device.strips.add("left").gain.set(6);
    device.strips.remove("left");
    device.strips.add("right").gain.set(7);
    expect(changes.map(([, value]) => value)).toEqual([5, 6, -1]);
  });
});

describe("what services add", () => {
  test("a sensor goes by its alias, and * takes in those that have none", () => {
    const host = simHost();
    const inlet = new SimulatedThermometer("28.010203040506", 20);
    const other = new SimulatedThermometer("28.0A0B0C0D0E0F", 30);
    const bus = new SimulatedBus(host.clock, [inlet, other]);
    const tree = { inlet: real({ nullable: true }), hottest: real({ nullable: true }) };
    const list = [
      { ...copy("sensors/inlet/temperature", "inlet"), whenLost: null },
      { ...copy("sensors/*/temperature", "hottest", "highest"), whenLost: null },
    ];
    const { device } = start(tree, list, {
      host: { ...host, onewire: simulatedBuses([bus]) },
      services: [onewire({ aliases: { inlet: "28.010203040506" } })],
    });
    const after = (change) => {
      change();
      host.clock.advance(4000);
      return [device.inlet.get(), device.hottest.get()];
    };
    expect(after(() => undefined)).toEqual([20, 30]);
    expect(after(() => bus.unplug(other))).toEqual([20, 20]);
    expect(after(() => bus.unplug(inlet))).toEqual([null, null]);
  });

  test("a DMX line's state is a source", () => {
    const services = [
      dmx({ lines: { stage: { direction: "output", universe: 1, path: "stage" } } }),
    ];
    const list = [copy("dmx/stage/active", "idle", "not")];
    const { device, clock, host } = start({ idle: boolean() }, list, { services });
    clock.advance(5000);
    expect(device.idle.get()).toBe(true);
    const desk = host.network.station("10.0.0.2").open({ service: "", port: 0, onDatagram() {} });
    for (let sequence = 0; sequence < 30; sequence++) {
      const packet = dataPacket({ sequence, slots: [1] });
      desk.send(packet, 0, packet.length, parseEndpoint("10.0.0.1", 5568));
      clock.advance(100);
    }
    expect(device.idle.get()).toBe(false);
  });

  test("rules add no element, not even under diagnostics or settings", () => {
    const tree = { a: real(), b: real() };
    const services = [onewire(), settings(), diagnostics()];
    const numbers = ({ model }) => model.shapes.map(({ path, number }) => `${path} ${number}`);
    const without = defineDevice({ name: "box", tree, services });
    expect(numbers(define(tree, [copy("a", "b")], { services }))).toEqual(numbers(without));
  });
});

describe("a target", () => {
  test("keeps what another wrote until the result changes", () => {
    const { device, give } = oneRule(real(), boolean(), [{ above: 40 }]);
    give(41);
    device.b.set(false);
    expect(give(42, 30, 43)).toEqual([false, false, true]);
  });

  test("is bound by a veto, and tried again with the next change of a source", () => {
    const { device, give, running } = oneRule(real(), boolean(), [{ above: 40 }]);
    let locked = true;
    device.b.veto(() => locked);
    expect(give(41)).toEqual([false]);
    locked = false;
    expect(give(42)).toEqual([true]);
    expect(running.counters().rules).toEqual({ refusedWrites: 1 });
  });

  test("in a pool is set each time that its member arrives", () => {
    const tree = { a: integer({ default: 3 }), lamps: pool({ level: integer() }, { size: 2 }) };
    const { device, running } = start(tree, [copy("a", "lamps/left/level")]);
    const { lamps } = device;
    expect([lamps.add("right").level.get(), lamps.add("left").level.get()]).toEqual([0, 3]);
    lamps.remove("left");
    expect(lamps.add("left").level.get()).toBe(3);
    expect(running.counters().rules).toEqual({ refusedWrites: 0 });
  });

  test("never shows half of a change, in whatever order the rules are listed", () => {
    const tree = { a: boolean(), b: boolean(), c: boolean(), both: boolean() };
    const list = [copy(["a", "c"], "both", "all"), copy("b", "c"), copy("a", "b", "not")];
    const { device, clock } = start(tree, list);
    const changes = changesOf(device.both, clock);
    for (const value of [true, false, true]) device.a.set(value);
    expect([device.c.get(), changes]).toEqual([false, []]);
  });
});

test("a loop through a listener is cut and reported, and the rules go on", () => {
  const tree = { a: boolean(), b: boolean(), x: real(), y: real() };
  let isClosed = true;
  const application = ({ a, b }) => b.onChange((value) => isClosed && a.set(value));
  const list = [copy("a", "b", "not"), copy("x", "y")];
  const { device, host } = start(tree, list, { start: application });
  expect(host.warnings).toEqual([expect.stringMatching(/box\/b: a rule and a listener keep/)]);
  expect(device.y.get()).toBe(0);
  isClosed = false;
  device.x.set(4);
  expect(device.y.get()).toBe(4);
});

test("rules share one alarm, which sleeps when nothing waits and stops with the device", () => {
  const host = simHost();
  let [alarms, rings] = [0, 0];
  const alarm = (onRing) => (alarms++, host.clock.alarm(() => (rings++, onRing())));
  const clock = { now: () => host.clock.now(), alarm };
  const list = [copy("a", "b", { fade: 100 }), copy("a", "c", { fade: 200 })];
  const tree = { a: real(), b: real(), c: real() };
  const { device, running } = start(tree, list, { host: { ...host, clock } });
  device.a.set(1);
  host.clock.advance(60_000);
  expect([alarms, rings]).toEqual([1, 10]);
  device.a.set(2);
  running.close();
  device.a.set(3);
  host.clock.advance(1000);
  expect([rings, device.b.get()]).toEqual([10, 1]);
});
