// The entry point `cinderwire/sim`: hosts, links and buses in memory, for tests.

export { VirtualClock } from "./clock.ts";
export { type SimHost, simHost, type SimHostOptions } from "./host.ts";
export { LinkEnd, VirtualSerialLines, VirtualTcp } from "./link.ts";
export { MemoryStore } from "./store.ts";
