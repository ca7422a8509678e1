// The entry point `cinderwire/ports`: what a host provides, for those who write one, and for
// programs that drive an engine without a device.

export type { Audio, AudioInput, AudioOptions } from "./audio.ts";
export type { Build } from "./build.ts";
export { type Alarm, type Clock, NEVER } from "./clock.ts";
export { Endpoint } from "./datagram.ts";
export type { DatagramOptions, DatagramSink, DatagramSocket, IpVersion, Udp } from "./datagram.ts";
export type { AnnounceOptions, BrowseOptions, Discovered } from "./discovery.ts";
export type { Discovery, DiscoveryTask, TextRecord } from "./discovery.ts";
export type { DmxInput, DmxInputOptions, DmxLineOptions, DmxLines } from "./dmx.ts";
export type { DmxOutput, DmxOutputOptions, DmxUart } from "./dmx.ts";
export { formatAddress, formatEndpoint, parseEndpoint } from "./endpoint-text.ts";
export type { FileEntry, Files, Folder, OpenFile } from "./files.ts";
export type { Digest, Firmware, FirmwareSlot } from "./firmware.ts";
export type { Http, HttpExchange, HttpListenOptions, HttpReply, HttpRequest } from "./http.ts";
export type { MessageStream, OneTimeListener } from "./http.ts";
export type { Link, LinkSettings } from "./link.ts";
export type { LogLine, RecentLog } from "./log.ts";
export { BusFeature, BusSignal } from "./onewire.ts";
export type { BusWiring, OneWireBus, OneWireBuses } from "./onewire.ts";
export type { Pin, PinMode, PinOptions, Pins, Pull } from "./pins.ts";
export type { Store } from "./store.ts";
export type { ByteSink, ConnectOptions, ConsoleLine, Listener, ListenOptions } from "./stream.ts";
export type { SerialLines, SerialOptions, Stream, Tcp } from "./stream.ts";
export type { ResetReason, System } from "./system.ts";
