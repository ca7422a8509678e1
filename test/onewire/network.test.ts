import { describe, expect, test } from "vitest";
import { SimulatedDevice } from "../../hosts/sim/onewire/device.ts";
import { SimulatedSwitch } from "../../hosts/sim/onewire/switch.ts";
import { SwitchBit } from "../../src/onewire/engine/switches.ts";
import { networkBench } from "./bench.ts";

const KEY = "01.0000000000AA";

describe("the scanner", () => {
  test("reports an arrival after two scans and a departure after three", () => {
    const key = new SimulatedDevice(KEY);
    const { clock, bus, events } = networkBench([[key]]);
    clock.advance(499);
    expect(events).toEqual([]);
    clock.advance(1);
    expect(events).toEqual([`+${KEY}@0`]);
    bus.unplug(key);
    clock.advance(1499);
    expect(events).toHaveLength(1);
    clock.advance(1);
    expect(events).toEqual([`+${KEY}@0`, `-${KEY}@0`]);
  });

  test("reports nothing for a contact that bounces", () => {
    const [stays, brushes] = [new SimulatedDevice(KEY), new SimulatedDevice("01.0000000000BB")];
    const { clock, bus, events } = networkBench([[stays]]);
    clock.advance(1000);
    for (let bounce = 0; bounce < 10; bounce++) {
      bus.unplug(stays);
      bus.plug(brushes);
      clock.advance(500);
      bus.plug(stays);
      bus.unplug(brushes);
      clock.advance(500);
    }
    expect(events).toEqual([`+${KEY}@0`]);
  });

  test("follows a device from one channel to another", () => {
    const key = new SimulatedDevice(KEY);
    const { clock, buses, events } = networkBench([[key], []]);
    clock.advance(1000);
    buses[0].unplug(key);
    buses[1].plug(key);
    clock.advance(3000);
    expect(events).toEqual([`+${KEY}@0`, `-${KEY}@0`, `+${KEY}@1`]);
  });

  test("counts a device that has no room, and takes it in once another has left", () => {
    const keys = [1, 2, 3].map((serial) => new SimulatedDevice(`01.00000000000${serial}`));
    const { clock, bus, events, network } = networkBench([keys.slice(0, 2)], { maxDevices: 2 });
    clock.advance(1000);
    bus.plug(keys[2]);
    clock.advance(1000);
    expect([events.length, network.roster.counters.overflows]).toEqual([2, 2]);
    bus.unplug(keys[0]);
    clock.advance(3000);
    expect(events.slice(2)).toEqual(["-01.000000000001@0", "+01.000000000003@0"]);
  });

  test("goes on after an observer throws", () => {
    const { clock, bus, events, network } = networkBench([[new SimulatedDevice(KEY)]]);
    network.roster.observers.push({
      onArrival: () => {
        throw new Error("application");
      },
    });
    expect(() => clock.advance(1000)).toThrow("application");
    network.roster.observers.pop();
    bus.plug(new SimulatedDevice("01.0000000000BB"));
    clock.advance(3000);
    expect(events).toEqual([`+${KEY}@0`, "+01.0000000000BB@0"]);
  });

  test("refuses an impossible option by name", () => {
    expect(() => networkBench([[]], { scanInterval: 0 })).toThrow("scanInterval is 0");
  });
});

describe("a DS2413", () => {
  const start = () => {
    const device = new SimulatedSwitch("3A.000000000001");
    const bench = networkBench([[device]]);
    bench.clock.advance(1000);
    return { device, ...bench };
  };

  test("shows its pins, and its outputs are left alone until they are set", () => {
    const { device, clock, switches } = start();
    Object.assign(device, { groundedA: true, outputB: true });
    clock.advance(500);
    expect(switches.at(-1)).toBe(SwitchBit.latchA);
    expect(device.outputB).toBe(true);
  });

  test("has one output set at once, and set again after a loss of power", () => {
    const { device, clock, bus, network } = start();
    device.outputB = true;
    network.setSwitch(0, SwitchBit.latchA, true);
    clock.advance(0);
    expect([device.outputA, device.outputB]).toEqual([true, true]);
    bus.plug(device);
    clock.advance(500);
    expect([device.outputA, device.outputB]).toEqual([true, false]);
  });

  test.each(["unplugAfter", "shortAfter"])("reads right or null with %s at any slot", (fault) => {
    const seen = new Set();
    for (let slot = 0; slot < 100; slot++) {
      const { device, clock, bus, network, switches } = start();
      (fault === "unplugAfter" ? device : bus)[fault] = slot;
      network.channels[0].switches.hurry();
      clock.advance(0);
      seen.add(switches.at(-1));
    }
    expect(seen).toEqual(new Set([null, 0x0f]));
  });
});
