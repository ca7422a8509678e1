import { describe, expect, test } from "vitest";
import { VirtualClock } from "../../hosts/sim/clock.ts";
import { SimulatedBus } from "../../hosts/sim/onewire/bus.ts";
import { SimulatedDevice } from "../../hosts/sim/onewire/device.ts";
import { SimulatedMemory } from "../../hosts/sim/onewire/memory.ts";
import { simulatedBuses } from "../../hosts/sim/onewire/sample.ts";
import { SimulatedSwitch } from "../../hosts/sim/onewire/switch.ts";
import { SimulatedThermometer } from "../../hosts/sim/onewire/thermometer.ts";
import { nextChild, numberOf } from "../../src/device/state/navigation.ts";
import { Origin, Status } from "../../src/device/state/values.ts";
import { defineDevice, DefinitionError, isOnline, startDevice } from "../../src/index.ts";
import { buttonPages, onewire, TmexFiles } from "../../src/onewire/index.ts";
import { valueOf } from "../support/device.ts";
import { settle } from "./bench.ts";

const INLET = "28.010203040506";

function start(devices, options = {}) {
  const clock = new VirtualClock();
  const bus = new SimulatedBus(clock, devices);
  const warnings = [];
  const definition = defineDevice({ name: "box", tree: {}, services: [onewire(options)] });
  const host = { clock, warn: (text) => warnings.push(text), onewire: simulatedBuses([bus]) };
  const running = startDevice(definition, host);
  const { state } = running as any;
  const firstNode = () => nextChild(state, definition.model.find("sensors"), -1);
  return { clock, bus, running, sensors: running.tree.sensors, state, firstNode, warnings };
}

describe("a device in the tree", () => {
  test("is named for its id, and shows its kind and reading", () => {
    const { clock, sensors } = start([new SimulatedThermometer(INLET, -10.125)]);
    clock.advance(2000);
    expect(sensors.names()).toEqual([`_${INLET}`]);
    const { id, kind, channel, simulated, temperature, levelA } = sensors.get(`_${INLET}`);
    const values = [id, kind, channel, simulated, temperature, levelA].map((each) => each.get());
    expect(values).toEqual([INLET, "thermometer", 0, true, -10.125, null]);
  });

  test("with an alias is there from the start, offline until it arrives", () => {
    const { clock, bus, sensors } = start([], { aliases: { inlet: INLET } });
    const inlet = sensors.get("inlet");
    expect([isOnline(inlet), inlet.id.get()]).toEqual([false, INLET]);
    bus.plug(new SimulatedThermometer(INLET, 21));
    clock.advance(2000);
    expect([isOnline(inlet), inlet.temperature.get(), sensors.names()]).toEqual([
      true,
      21,
      ["inlet"],
    ]);
  });

  test("goes offline when it leaves, with a null reading", () => {
    const thermometer = new SimulatedThermometer(INLET, 21);
    const { clock, bus, sensors } = start([thermometer]);
    clock.advance(2000);
    bus.unplug(thermometer);
    clock.advance(2000);
    const node = sensors.get(`_${INLET}`);
    expect([isOnline(node), node.present.get(), node.temperature.get()]).toEqual([
      false,
      false,
      null,
    ]);
  });

  test("reads null while its CRC is bad, and the failure is counted", () => {
    const thermometer = new SimulatedThermometer(INLET, 21);
    const { clock, sensors, running } = start([thermometer]);
    clock.advance(2000);
    thermometer.badCrc = true;
    clock.advance(2000);
    expect(sensors.get(`_${INLET}`).temperature.get()).toBeNull();
    expect(running.counters().onewire).toEqual({ errors: 1, overflows: 0 });
  });

  test("has the same number whatever came before it", () => {
    const numbers = [0, 3].map((strangers) => {
      const { clock, bus, state, firstNode } = start([], { maxDevices: 1 });
      for (let index = 0; index < strangers; index++) {
        const key = new SimulatedDevice(`01.00000000000${index}`);
        bus.plug(key);
        clock.advance(2000);
        bus.unplug(key);
        clock.advance(2000);
      }
      bus.plug(new SimulatedThermometer(INLET, 21));
      clock.advance(2000);
      return numberOf(state, firstNode());
    });
    expect(numbers[1]).toBe(numbers[0]);
  });

  test("gives its place to a newcomer only after it has left", () => {
    const first = new SimulatedDevice("01.000000000001");
    const { clock, bus, sensors } = start([first], { maxDevices: 1 });
    clock.advance(1000);
    bus.plug(new SimulatedDevice("01.000000000002"));
    clock.advance(2000);
    expect(sensors.names()).toEqual(["_01.000000000001"]);
    bus.unplug(first);
    clock.advance(3000);
    expect(sensors.names()).toEqual(["_01.000000000002"]);
  });
});

describe("an output", () => {
  test("drives a DS2413, until it is set to null", () => {
    const relay = new SimulatedSwitch("3A.000000000001");
    const { clock, bus, sensors } = start([relay], { aliases: { fan: "3A.000000000001" } });
    const fan = sensors.get("fan");
    fan.outputB.set(true);
    clock.advance(1500);
    expect([relay.outputA, relay.outputB]).toEqual([false, true]);
    expect([fan.levelA.get(), fan.levelB.get()]).toEqual([true, false]);
    fan.outputB.set(null);
    bus.plug(relay);
    clock.advance(1000);
    expect(relay.outputB).toBe(false);
  });

  test("of a device that is no switch is refused to peers", () => {
    const { clock, state, sensors } = start([new SimulatedThermometer(INLET, 21)]);
    clock.advance(1000);
    const { id } = sensors.get(`_${INLET}`).outputA as any;
    expect(state.write(id, valueOf(true), Origin.peer)).toBe(Status.vetoed);
  });
});

describe("an application", () => {
  const BUTTON = "06.000000000001";

  test("keeps files on an iButton while the scanner runs", async () => {
    const { clock, running } = start([new SimulatedMemory(BUTTON)]);
    expect(() => buttonPages(running.tree, BUTTON)).toThrow("is on no bus");
    clock.advance(1000);
    const files = new TmexFiles(buttonPages(running.tree, BUTTON));
    await settle(clock, files.format());
    await settle(clock, files.write("NOTE.1", Uint8Array.of(1, 2, 3)));
    expect(await settle(clock, files.read("NOTE.1"))).toEqual(Uint8Array.of(1, 2, 3));
  });

  test("is not left waiting for a page when the device stops", async () => {
    const { clock, running } = start([new SimulatedMemory(BUTTON)]);
    clock.advance(1000);
    const page = buttonPages(running.tree, BUTTON).readPage(0);
    running.close();
    await expect(page).rejects.toThrow("was not read");
  });
});

test("a channel that the host lacks is a warning", () => {
  const { warnings } = start([], { channels: [{}, {}] });
  expect(warnings).toEqual([expect.stringContaining("channel 1 has no bus")]);
});

test.each([
  [{ aliases: { "1st": INLET } }, "starts with an ASCII letter"],
  [{ aliases: { a: "28.01" } }, "is not a ROM id"],
  [{ aliases: { a: INLET, b: INLET } }, "is both a and b"],
  [{ aliases: { a: INLET, b: "01.000000000001" }, maxDevices: 1 }, "maxDevices is 1"],
  [{ channels: [] }, "List 1 to 256 channels"],
])("the options %j are refused", (options, message) => {
  expect(() => onewire(options)).toThrow(message);
  expect(() => onewire(options)).toThrow(DefinitionError);
});
