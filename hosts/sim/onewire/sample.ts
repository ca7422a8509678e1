import type { Clock } from "../../../src/ports/clock.ts";
import type { OneWireBus, OneWireBuses } from "../../../src/ports/onewire.ts";
import { SimulatedBus } from "./bus.ts";
import { SimulatedThermometer } from "./thermometer.ts";

/** The 1-Wire port of a host whose channels are these buses, from channel 0 on. */
export function simulatedBuses(buses: readonly (OneWireBus | undefined)[]): OneWireBuses {
  return { open: (channel) => buses[channel] };
}

/** A bus with two thermometers, one of them below zero, for a demonstration without hardware. */
export function sampleBus(clock: Pick<Clock, "now">): SimulatedBus {
  return new SimulatedBus(clock, [
    new SimulatedThermometer("28.010203040506", 21.5),
    new SimulatedThermometer("10.0A0B0C0D0E0F", -10.125),
  ]);
}
