// The entry point `cinderwire/sim`: hosts, links and buses in memory, for tests.

export { VirtualClock } from "./clock.ts";
export { VirtualDmxLines } from "./dmx.ts";
export { type SimHost, simHost, type SimHostOptions } from "./host.ts";
export { VirtualHttp, type VirtualReply, type VirtualRequestOptions } from "./http.ts";
export { SimulatedLink, type SimulatedLinkOptions } from "./interface.ts";
export { LinkEnd, VirtualSerialLines, VirtualTcp } from "./link.ts";
export { MemoryLog } from "./log.ts";
export { duplicating, losing, reordering, type Strikes } from "./network-faults.ts";
export { type NetworkOptions, VirtualNetwork } from "./network.ts";
export { SimulatedPins } from "./pins.ts";
export { MemoryStore } from "./store.ts";
export { SimulatedBus } from "./onewire/bus.ts";
export { SimulatedClone } from "./onewire/clone.ts";
export { SimulatedDevice } from "./onewire/device.ts";
export { SimulatedMemory } from "./onewire/memory.ts";
export { sampleBus, simulatedBuses } from "./onewire/sample.ts";
export { SimulatedSwitch } from "./onewire/switch.ts";
export { SimulatedThermocouple } from "./onewire/thermocouple.ts";
export { SimulatedThermometer } from "./onewire/thermometer.ts";
