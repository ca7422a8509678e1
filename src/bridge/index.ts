// The entry point `cinderwire/bridge`: the Dallas network bridge and its object-based messages.

export { BridgeClient, type BridgeClientOptions } from "./client.ts";
export { Format, formatOf } from "./codec/descriptor.ts";
export { Data, Group } from "./codec/descriptors.ts";
export { Flaw } from "./codec/layout.ts";
export { MessageReader, Token } from "./codec/reader.ts";
export { MessageWriter } from "./codec/writer.ts";
export { Level } from "./engine/scheduler.ts";
export { type Bridge, bridgeOf } from "./handle.ts";
export { type Definition, Dictionary } from "./notation/dictionary.ts";
export { NotationError, parseMessage } from "./notation/parse.ts";
export { decodeMessage, formatMessage, type MessageObject } from "./notation/print.ts";
export { BRIDGE_PORT } from "./options.ts";
export type { BridgeOptions, BridgeSerialOptions, ReportOptions } from "./options.ts";
export { bridge } from "./service.ts";
export type { DescriptorCode, ObjectOptions } from "./tree/compile.ts";
