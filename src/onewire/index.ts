// The entry point `cinderwire/onewire`: sensors in the tree, and the master beneath them.

export { BusFeature, BusSignal } from "../ports/onewire.ts";
export type { BusWiring, OneWireBus, OneWireBuses } from "../ports/onewire.ts";
export { crc8, crc16 } from "./crc.ts";
export { type BusJob, Master } from "./master.ts";
export type { OneWireOptions } from "./options.ts";
export { formatRom, parseRom } from "./rom.ts";
export { RomSearch } from "./search.ts";
export type { SensorElements } from "./sensor-elements.ts";
export { buttonPages, onewire, type OneWireElements } from "./service.ts";
export { BusStatus } from "./status.ts";
export { type Pages, TmexFiles } from "./tmex/files.ts";
