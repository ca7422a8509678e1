// The entry point `cinderwire/webxi`: the service, its codecs, and what measuring audio needs.

export { Filter, type Section } from "./codec/filter.ts";
export { audio, openAudio } from "./service/audio.ts";
export type { StreamEvent } from "./codec/client/events.ts";
export type { SequenceInfo } from "./codec/client/sequences.ts";
export type { Sample } from "./codec/client/values.ts";
export { type ArchivedFile, readArchive } from "./codec/archive.ts";
export { Entry, type Span } from "./codec/entry.ts";
export { MessageFormat, MessageType, NodeChange, StatusType } from "./codec/format.ts";
export { MessageFramer } from "./codec/framer.ts";
export { MessageReader } from "./codec/reader.ts";
export { Ticks, ticksPerSecond } from "./codec/time.ts";
export { MessageWriter } from "./codec/writer.ts";
export { FlacEncoder, type FlacFormat } from "./codec/flac.ts";
export type { JsonValue } from "./codec/json/plain.ts";
export type {
  WebXiDirectory,
  WebXiIdentity,
  WebXiLimits,
  WebXiNodeOptions,
  WebXiOptions,
} from "./engine/plan/options.ts";
export { webxi } from "./service/service.ts";
