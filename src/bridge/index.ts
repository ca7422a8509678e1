// The entry point `cinderwire/bridge`: the Dallas network bridge and its object-based messages.

export { BridgeClient, type BridgeClientOptions } from "./service/client.ts";
export { Format, formatOf } from "./codec/descriptor.ts";
export { Data, Group } from "./codec/descriptors.ts";
export { Flaw } from "./codec/layout.ts";
export { MessageReader, Token } from "./codec/reader.ts";
export { MessageWriter } from "./codec/writer.ts";
export { Level } from "./engine/scheduler.ts";
export { type Bridge, bridgeOf } from "./service/handle.ts";
export { type Definition, Dictionary } from "./codec/notation/dictionary.ts";
export { NotationError, parseMessage } from "./codec/notation/parse.ts";
export { decodeMessage, formatMessage, type MessageObject } from "./codec/notation/print.ts";
export { BRIDGE_PORT } from "./service/options.ts";
export type { BridgeOptions, BridgeSerialOptions, ReportOptions } from "./service/options.ts";
export { bridge } from "./service/service.ts";
export type { DescriptorCode, ObjectOptions } from "./service/tree/compile.ts";
