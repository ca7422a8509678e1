// The entry point `cinderwire/sacn`: streaming ACN (ANSI E1.31), as a service, engines and a codec.

export { sacn } from "./service/service.ts";
export type { InputBinding, OutputBinding, SacnOptions, SlotBinding } from "./service/options.ts";
export { storedCid } from "./service/stored-cid.ts";

export { type NetworkOptions, type Opened, openReceiver, openSource } from "./service/open.ts";
export type { OpenReceiverOptions } from "./service/open.ts";
export type { Sockets } from "./engine/transport.ts";

export { Source } from "./engine/source/source.ts";
export type { SendOptions } from "./engine/source/options.ts";
export type { SourceCounters } from "./engine/source/route.ts";
export type { SentUniverse } from "./engine/source/universe.ts";

export { Receiver } from "./engine/receiver/receiver.ts";
export { NO_WINNER } from "./kernels/constants.ts";
export type {
  DiscoveredSource,
  DiscoveryOptions,
  DiscoveryTable,
} from "./engine/receiver/discovery.ts";
export type { ReceiveOptions } from "./engine/receiver/options.ts";
export { SourceState, SyncState, UniverseState } from "./engine/receiver/view.ts";
export type { ReceivedSource, ReceivedUniverse } from "./engine/receiver/view.ts";
export type { ReceiverCounters, ReceiverListener } from "./engine/receiver/view.ts";

export { formatCid, parseCid, randomCid } from "./codec/cid.ts";
export { MAX_DATA_BYTES, MAX_DISCOVERY_BYTES, Option } from "./codec/layout.ts";
export { decodeName } from "./codec/name.ts";
export { SACN_PORT } from "./codec/parameters.ts";
export { Discard, PacketReader, PacketType } from "./codec/reader.ts";
export { beginData, type DataFields, finishData, type Identity, putSlots } from "./codec/writer.ts";
export { beginDiscovery, beginSync, finishDiscovery, finishSync } from "./codec/writer.ts";
export { putUniverse } from "./codec/writer.ts";
