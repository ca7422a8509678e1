// The entry point `cinderwire/dmx`: DMX512 lines, and their translation to and from sACN.

export type { DmxInputLine, DmxOptions, DmxOutputLine } from "./options.ts";
export { dmx } from "./service.ts";
export { type TransmitOptions, Transmitter } from "./transmitter.ts";
