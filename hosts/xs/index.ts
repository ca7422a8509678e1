// The entry point `cinderwire/xs`: running devices on Moddable XS.

export { XsBuild } from "./build.ts";
export { XsConsoleLine } from "./console.ts";
export { XsDmxLines } from "./dmx.ts";
export { logLine, xsHost } from "./host.ts";
export { XsOneWireBuses } from "./onewire.ts";
export { XsSerialLines } from "./serial.ts";
export { XsStore } from "./store.ts";
export { XsTcp } from "./tcp.ts";
export { XsUdp } from "./udp.ts";
export { XsFirmware } from "./firmware.ts";
export type { LinkOptions, StaticAddress, WiFiOptions } from "./link-options.ts";
export { ethernetLink, startEthernet, startWiFi, wiFiLink, type XsLink } from "./network.ts";
export { XsAudio } from "./audio.ts";
export { XsFiles } from "./files.ts";
export { XsHttp } from "./http.ts";
export { XsPins } from "./pins.ts";
export { XsSystem } from "./system.ts";
export { XsDiscovery } from "./discovery.ts";
