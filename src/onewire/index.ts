// The entry point `cinderwire/onewire`: sensors in the tree, and the master beneath them.

export { crc8, crc16 } from "./crc.ts";
export { type BusJob, Master } from "./master.ts";
export type { OneWireOptions } from "./options.ts";
export { formatRom, parseRom } from "./rom.ts";
export { RomSearch } from "./search.ts";
export type { SensorElements } from "./sensor-elements.ts";
export { buttonPages, onewire, type OneWireElements } from "./service.ts";
export { BusStatus } from "./status.ts";
export { type Pages, TmexFiles } from "./tmex/files.ts";
