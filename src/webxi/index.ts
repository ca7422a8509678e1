// The entry point `cinderwire/webxi`: the service, its codecs, and what measuring audio needs.

export { Filter, type Section } from "./audio/filter.ts";
export { audio, openAudio } from "./audio/service.ts";
export type { StreamEvent } from "./client/events.ts";
export type { SequenceInfo } from "./client/sequences.ts";
export type { Sample } from "./client/values.ts";
export { type ArchivedFile, readArchive } from "./codec/archive.ts";
export { Entry, type Span } from "./codec/entry.ts";
export { MessageFormat, MessageType, NodeChange, StatusType } from "./codec/format.ts";
export { MessageFramer } from "./codec/framer.ts";
export { MessageReader } from "./codec/reader.ts";
export { Ticks, ticksPerSecond } from "./codec/time.ts";
export { MessageWriter } from "./codec/writer.ts";
export { FlacEncoder, type FlacFormat } from "./flac/encoder.ts";
export type { JsonValue } from "./json/plain.ts";
export type {
  WebXiDirectory,
  WebXiIdentity,
  WebXiLimits,
  WebXiNodeOptions,
  WebXiOptions,
} from "./options.ts";
export { webxi } from "./service.ts";
