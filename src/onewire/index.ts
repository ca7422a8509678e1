// The entry point `cinderwire/onewire`: sensors in the tree, and the master beneath them.

export { crc8, crc16 } from "./codec/crc.ts";
export { type BusJob, Master } from "./engine/master.ts";
export type { OneWireOptions } from "./service/options.ts";
export { formatRom, parseRom } from "./codec/rom.ts";
export { RomSearch } from "./engine/search.ts";
export type { SensorElements } from "./service/sensor-elements.ts";
export { buttonPages, onewire, type OneWireElements } from "./service/service.ts";
export { BusStatus } from "./engine/status.ts";
export { type Pages, TmexFiles } from "./service/tmex-files.ts";
