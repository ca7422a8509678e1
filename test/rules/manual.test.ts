// Runs the device files of docs/rules.md, as they stand there.

import { expect, test } from "vitest";
import { SimulatedBus, simulatedBuses, SimulatedThermometer } from "../../hosts/sim/index.ts";
import { simHost } from "../../hosts/sim/index.ts";
import { ember } from "../../src/ember/index.ts";
import { defineDevice, enumeration, real, startDevice } from "../../src/index.ts";
import { parseEndpoint } from "../../src/ports/endpoint-text.ts";
import { loadDevice } from "../../tools/device-file/load.ts";
import { fieldsOf } from "../sacn/packets.ts";
import { scratchFolder } from "../support/folder.ts";
import { samplesIn } from "../support/manual.ts";

const { write } = scratchFolder();

async function startSample(name, host) {
  const samples = samplesIn("json").filter((sample) => sample.name.startsWith("rules-"));
  const { code } = samples.find((sample) => JSON.parse(sample.code).name === name)!;
  return startDevice((await loadDevice(write(`${name}.json`, code))).definition, host) as any;
}

const desk = defineDevice({
  name: "studio",
  tree: { gain: real({ min: -128, max: 15 }), mode: enumeration(["Off", "Rehearsal", "Live"]) },
  services: [ember()],
});

/** The share of the coming milliseconds for which each pin is high. */
function dutyOf({ clock, pins }, numbers, duration) {
  const high = numbers.map(() => 0);
  for (let time = 0; time < duration; time += 10) {
    clock.advance(10);
    numbers.forEach((pin, index) => (high[index] += 10 * pins.level(pin)));
  }
  return high.map((time) => time / duration);
}

test("the tally box shows the console's mode and its link", async () => {
  const host = simHost();
  const studio = startDevice(desk, host);
  await startSample("tally", host);
  const lampsAfter = (change) => {
    change();
    host.clock.advance(500);
    return dutyOf(host, [4, 14, 32], 3000);
  };
  const { mode } = studio.tree;
  expect(lampsAfter(() => undefined)).toEqual([0, 0, 1]);
  expect(lampsAfter(() => mode.set("Rehearsal"))).toEqual([0.5, 1, 1]);
  expect(lampsAfter(() => mode.set("Off"))).toEqual([0, 1, 1]);
  expect(lampsAfter(() => host.clock.advance(1100))).toEqual([0, 0, 1]);
  expect(lampsAfter(() => mode.set("Live"))).toEqual([1, 1, 1]);
  expect(lampsAfter(() => studio.close())).toEqual([1, 1, 0]);
});

test("the temperature alarm sounds for either thermometer, and for a missing one", async () => {
  const sim = simHost();
  const inlet = new SimulatedThermometer("28.010203040506", 20);
  const outlet = new SimulatedThermometer("10.0A0B0C0D0E0F", 30);
  const bus = new SimulatedBus(sim.clock, [inlet, outlet]);
  const host = { ...sim, onewire: simulatedBuses([bus]) };
  const running = await startSample("rack", host);
  const { tooHot, sensorFault, limit } = running.tree;
  const after = (seconds, change?) => {
    change?.();
    host.clock.advance(1000 * seconds);
    return [tooHot.get(), sensorFault.get(), ...dutyOf(host, [14], 2000)];
  };
  const [QUIET, HOT, FAULT] = [
    [false, false, 0],
    [true, false, 0.1],
    [false, true, 0.1],
  ];
  expect(after(0)).toEqual(QUIET);
  expect(after(7, () => (outlet.celsius = 36))).toEqual(QUIET);
  expect(after(5)).toEqual(HOT);
  expect(after(4, () => (outlet.celsius = 34.5))).toEqual(HOT);
  expect(after(4, () => (outlet.celsius = 34))).toEqual(QUIET);
  expect(after(14, () => (inlet.celsius = 38))).toEqual(HOT);
  expect(after(0, () => limit.set(40))).toEqual(QUIET);
  expect(after(34, () => bus.unplug(outlet))).toEqual(FAULT);
  running.close();
  expect((await startSample("rack", host)).tree.limit.get()).toBe(40);
});

test("the gateway sends the fader's level, and darkness once the console is gone", async () => {
  const host = simHost();
  const levels: number[] = [];
  const lamp = host.network.station("10.0.0.2").open({
    service: "lamp",
    port: 5568,
    multicast: true,
    onDatagram(bytes, start, end) {
      const { type, slots } = fieldsOf(bytes.slice(start, end));
      if (type === "data" && slots[0] !== levels.at(-1)) levels.push(slots[0]);
    },
  });
  lamp.join(parseEndpoint("239.255.0.1", 5568));
  const studio = startDevice(desk, host);
  await startSample("gateway", host);
  const sentIn = (duration, change?) => {
    const before = levels.length;
    change?.();
    host.clock.advance(duration);
    return levels.slice(before);
  };
  expect(sentIn(1000).at(-1)).toBe(255);
  const glide = sentIn(1000, () => studio.tree.gain.set(-45));
  expect(glide).toEqual(glide.toSorted((one, other) => other - one));
  expect([glide.length > 5, glide.at(-1)]).toEqual([true, 64]);
  expect(sentIn(2900, () => studio.close())).toEqual([]);
  expect(sentIn(200)).toEqual([0]);
});
