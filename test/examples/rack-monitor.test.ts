import { expect, test } from "vitest";
import rack from "../../examples/rack-monitor/device.ts";
import { simHost } from "../../hosts/sim/host.ts";
import { SimulatedBus } from "../../hosts/sim/onewire/bus.ts";
import { simulatedBuses } from "../../hosts/sim/onewire/sample.ts";
import { SimulatedThermometer } from "../../hosts/sim/onewire/thermometer.ts";
import { startDevice } from "../../src/index.ts";

test("the rack monitor follows the hottest thermometer, and tells a fault from a cool rack", () => {
  const host = simHost();
  const inlet = new SimulatedThermometer("28.010203040506", 20);
  const outlet = new SimulatedThermometer("10.0A0B0C0D0E0F", 30);
  const bus = new SimulatedBus(host.clock, [inlet, outlet]);
  const { tree } = startDevice(rack, { ...host, onewire: simulatedBuses([bus]) });
  const after = (change) => {
    change();
    host.clock.advance(4000);
    return [tree.hottest.get(), tree.tooHot.get(), tree.sensorFault.get()];
  };
  expect(after(() => undefined)).toEqual([30, false, false]);
  expect(after(() => (outlet.celsius = 36))).toEqual([36, true, false]);
  expect(after(() => (outlet.celsius = 34.5))).toEqual([34.5, true, false]);
  expect(after(() => (outlet.celsius = 34))).toEqual([34, false, false]);
  expect(after(() => bus.unplug(outlet))).toEqual([20, false, true]);
});
