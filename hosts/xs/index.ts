// The entry point `cinderwire/xs`: running devices on Moddable XS.

export { xsHost } from "./host.ts";
export { XsOneWireBuses } from "./onewire.ts";
export { XsSerialLines } from "./serial.ts";
export { XsTcp } from "./tcp.ts";
