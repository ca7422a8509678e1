import fc from "fast-check";
import { describe, expect, test } from "vitest";
import light from "../../../examples/on-air-light/device.ts";
import { simHost } from "../../../hosts/sim/host.ts";

import { ember, follow } from "../../../src/ember/index.ts";
import { boolean, defineDevice, enumeration, integer, real } from "../../../src/index.ts";
import { startDevice, string, trigger } from "../../../src/index.ts";
import { node, parameter, ScriptedPeer } from "./scripted-peer.ts";

function following(local, binding, peer = new ScriptedPeer()) {
  const definition = defineDevice({
    name: "box",
    tree: { it: local, linked: boolean() },
    services: [follow({ host: "desk", bindings: { it: binding }, status: "linked" })],
  });
  const device = startDevice(definition, peer.host);
  const pass = (duration = 0) => peer.host.clock.advance(duration);
  pass(1000);
  const sets = () => peer.messages.flatMap(({ elements: [it] }) => it.contents?.value ?? []);
  return { peer, device, box: device.tree as any, pass, sets };
}

const GAIN = [1, 2, 6];
const gainBoth = { path: "desk/studio/gain", direction: "both" };
const single = (value, contents = {}) => new ScriptedPeer([parameter(1, "p", value, contents)]);

describe("one way", () => {
  test("the local value follows, holds through an outage, and the status tells", () => {
    const { peer, box, pass } = following(real(), "desk/studio/gain");
    expect([box.it.get(), box.linked.get()]).toEqual([0.5, true]);
    peer.change(GAIN, 2);
    pass();
    peer.stop();
    pass(5000);
    expect([box.it.get(), box.linked.get()]).toEqual([2, false]);
  });

  test("whenLost stands in while the provider's value is unknown", () => {
    const peer = single(2n);
    const mode = enumeration(["Off", "Unknown", "Live"]);
    peer.stop();
    const { box, pass } = following(mode, { path: "p", whenLost: "Unknown" }, peer);
    const seen = [box.it.get()];
    box.it.onChange((value) => seen.push(value));
    peer.listen();
    pass(200_000);
    peer.stop();
    pass();
    expect(seen).toEqual(["Unknown", "Live", "Unknown"]);
  });

  test("a local change is undone and never sent", () => {
    const { box, pass, sets } = following(real(), "desk/studio/gain");
    box.it.set(9);
    pass();
    expect([box.it.get(), sets()]).toEqual([0.5, []]);
  });

  test.each([
    [boolean(), 2n, true],
    [integer(), true, 1],
    [integer(), 2.6, 3],
    [real(), 4n, 4],
    [string(), "é", "é"],
  ])("types are converted (%#)", (local, remote, expected) => {
    expect(following(local, "p", single(remote)).box.it.get()).toBe(expected);
  });

  test.each([
    [enumeration(["Off", "On"]), 2n],
    [real(), NaN],
    [real(), "text"],
    [string({ maxBytes: 2 }), "long"],
  ])("a value that does not fit is counted and changes nothing (%#)", (local, remote) => {
    const { box, device } = following(local, "p", single(remote));
    expect([0, "", "Off"]).toContain(box.it.get());
    expect(device.counters().follow.badValues).toBe(1);
  });

  test("what a listener sets when the status changes is sent at once", () => {
    const peer = single(0n);
    const { box, pass, sets } = following(integer(), { path: "p", direction: "out" }, peer);
    box.linked.onChange((isLinked) => isLinked && box.it.set(7));
    peer.stream.close();
    pass(300);
    expect(sets()).toEqual([7n]);
  });

  test("outward, the local value is sent on each connection", () => {
    const binding = { path: "p", direction: "out" };
    const { peer, box, pass, sets } = following(boolean({ default: true }), binding, single(0n));
    peer.stop();
    pass();
    box.it.set(false);
    peer.listen();
    pass(1000);
    expect(sets()).toEqual([1n, 0n]);
  });

  test("a trigger is sent for each press, but not for one during an outage", () => {
    const remote = single(undefined, { type: 5 });
    const { peer, box, pass, sets } = following(trigger(), { path: "p", direction: "out" }, remote);
    for (const step of [
      () => box.it.set(),
      () => box.it.set(),
      () => peer.stop(),
      () => box.it.set(),
    ]) {
      step();
      pass(100);
    }
    peer.listen();
    pass(10_000);
    expect(sets()).toEqual([1n, 1n]);
  });
});

describe("both ways", () => {
  test("each side's change reaches the other, with no echo", () => {
    const { peer, box, pass, sets } = following(real(), gainBoth);
    box.it.set(3);
    pass(1000);
    peer.change(GAIN, 4);
    pass(100_000);
    expect([box.it.get(), sets()]).toEqual([4, [3]]);
  });

  test("a moving fader is not pulled back by late answers, and its last value is sent", () => {
    const { peer, box, pass, sets } = following(real(), gainBoth);
    peer.onSet = (path, value) => (peer.later(50, () => peer.change(path, value)), true);
    const seen: number[] = [];
    box.it.onChange((value) => seen.push(value));
    const moves = Array.from({ length: 20 }, (_, step) => step + 1);
    for (const move of moves) {
      box.it.set(move);
      pass(10);
    }
    pass(1000);
    expect(seen).toEqual(moves);
    expect(sets().length).toBeLessThan(8);
    expect(peer.at(GAIN).contents.value).toBe(20);
  });

  test("a refusal brings the provider's value back", () => {
    const { peer, box, pass, device } = following(real(), gainBoth);
    peer.onSet = (path) => (peer.change(path, 0.5), true);
    box.it.set(3);
    pass(1000);
    expect([box.it.get(), device.counters().follow.refusals]).toEqual([0.5, 1]);
  });

  test("the provider wins after an outage", () => {
    const { peer, box, pass, sets } = following(real(), gainBoth);
    peer.stop();
    pass();
    box.it.set(3);
    peer.listen();
    pass(1000);
    expect([box.it.get(), sets()]).toEqual([0.5, []]);
  });
});

test.each([
  [{ bindings: { on: "a" } }, "either host or serial"],
  [{ host: "h", bindings: {} }, "bindings is empty"],
  [{ host: "h", bindings: { nope: "a" } }, '"nope" is not in the tree'],
  [{ host: "h", bindings: { on: "" } }, "no remote path"],
  [{ host: "h", bindings: { on: { path: "a", direction: "up" } } }, "Use in, out or both"],
  [{ host: "h", bindings: { on: { path: "a", whenLost: "x" } } }, "whenLost"],
  [{ host: "h", bindings: { on: "a" }, status: "on" }, "a boolean of its own"],
  [{ host: "h", bindings: { on: "a" }, timeout: 0 }, "follow: timeout is 0"],
])("the options %j are a mistake", (options: any, message) => {
  const tree = { on: boolean() };
  expect(() => defineDevice({ name: "box", tree, services: [follow(options) as any] })).toThrow(
    message,
  );
});

describe("through 1,000 drops, restarts and renumberings", () => {
  const number = fc.integer({ min: 1, max: 3 });
  const mishap = fc.record({
    kind: fc.constantFrom("drop", "restart", "renumber", "hang", "cut"),
    onAir: fc.boolean(),
    numbers: fc.tuple(number, number),
    outage: fc.nat(20_000),
  });
  const mishaps = fc.sample(mishap, 1000);

  /** A decoy with the opposite value takes whichever number the light's parameter has not. */
  const consoleTree = ([top, own], onAir) => {
    const each = (n) =>
      n === own ? parameter(n, "onAir", onAir) : parameter(n, `decoy${n}`, !onAir);
    return [node(top, "studio", [1, 2, 3].map(each))];
  };

  test("the on-air light always returns to the console's value, and shows no other", () => {
    const peer = new ScriptedPeer(consoleTree([1, 1], false));
    const { clock } = peer.host;
    const device = startDevice(light, peer.host);
    const { onAir, linked } = device.tree;
    let [numbers, truth] = [[1, 1], false];
    const wrong: unknown[] = [];
    onAir.onChange((value) => value !== truth && wrong.push(clock.now()));
    clock.advance(1000);

    for (const each of mishaps) {
      if (each.kind === "cut") peer.write("fe000e0001800102320260806b80a0");
      if (each.kind === "hang") peer.stream.watch(() => undefined);
      else if (each.kind === "drop" || each.kind === "cut") peer.stream.close();
      else peer.stop();
      if (each.kind === "renumber") numbers = each.numbers;
      peer.tree = consoleTree(numbers, (truth = each.onAir));
      if (each.kind === "restart" || each.kind === "renumber") {
        clock.advance(each.outage);
        expect(linked.get()).toBe(false);
        peer.listen();
      }
      clock.advance(each.kind === "hang" ? 10_250 : 8000);
      expect([onAir.get(), linked.get()]).toEqual([truth, true]);
      peer.change(numbers, (truth = !truth));
      clock.advance();
      expect(onAir.get()).toBe(truth);
    }
    expect(wrong).toEqual([]);
    expect(device.counters().follow).toMatchObject({ connections: 1001, drops: 1000 });
  });

  test("so does a light on a serial line, where the real provider restarts unannounced", () => {
    const host = simHost();
    const { clock } = host;
    const tree = { onAir: boolean() };
    const services = [follow({ serial: {}, bindings: { onAir: "studio/onAir" } })];
    const { onAir } = startDevice(defineDevice({ name: "light", tree, services }), host).tree;
    const line = host.serial.farEnd("follow");
    const cable: any = {
      read: line.read.bind(line),
      write: line.write.bind(line),
      watch: line.watch.bind(line),
      close: () => line.watch(() => line.read(new Uint8Array(4096), 0, 4096)),
    };
    const start = ([top, own], value) => {
      const decoy = boolean({ number: (own % 3) + 1, default: !value });
      const studio = defineDevice({
        name: "studio",
        number: top,
        tree: { onAir: boolean({ number: own, default: value }), decoy },
        services: [ember({ tcp: false, serial: {} })],
      });
      return startDevice(studio, { clock, warn() {}, serial: { open: () => cable } });
    };

    let studio = start([1, 1], false);
    for (const each of mishaps) {
      studio.close();
      if (each.kind === "cut") line.write(Uint8Array.of(0xfe, 0, 0x0e, 0, 1, 0x80), 0, 6);
      clock.advance(each.kind === "drop" ? 0 : each.outage);
      studio = start(each.numbers, each.onAir);
      clock.advance(10_000);
      expect(onAir.get()).toBe(each.onAir);
      studio.tree.onAir.set(!each.onAir);
      clock.advance();
      expect(onAir.get()).toBe(!each.onAir);
    }
  });
});
