// The entry point `cinderwire/ember`: provider and consumer, and the codecs beneath them.

export { readOid } from "./kernels/scan.ts";
export { Token } from "./codec/ber/reader.ts";
export { CommandRequest } from "./engine/consumer/command-request.ts";
export {
  Consumer,
  type ConsumerCounters,
  type ConsumerListener,
} from "./engine/consumer/consumer.ts";
export { Dialer } from "./service/dialer.ts";
export { type InvokeListener, InvokeRequest } from "./engine/consumer/invoke-request.ts";
export { RemotePath } from "./engine/consumer/remote-path.ts";
export {
  Outcome,
  type Request,
  type RequestListener,
  type Timing,
} from "./engine/consumer/request.ts";
export {
  type Route,
  RouteOperation,
  RouteRequest,
  Verdict,
} from "./engine/consumer/route-request.ts";
export { SetRequest } from "./engine/consumer/set-request.ts";
export type { ConsumerOptions } from "./engine/consumer/settings.ts";
export type { Tally, Watched, WatchListener } from "./engine/consumer/watch.ts";
export { WatchState } from "./engine/consumer/watch.ts";
export {
  displayValue,
  type EnumChoice,
  enumChoices,
  parameterType,
  type ParameterTypeName,
  toDeviceUnits,
  toDisplayUnits,
} from "./codec/display/display.ts";
export { Fault } from "./codec/fault.ts";
export { follow, type FollowBinding, type FollowOptions } from "./service/follow/service.ts";
export { decodeGlow, GlowError } from "./codec/glow/decode.ts";
export { encodeGlow, type EncodeOptions } from "./codec/glow/encode.ts";
export type * from "./codec/glow/message.ts";
export { GlowReader, type GlowReaderOptions, type TokenSelection } from "./codec/glow/reader.ts";
export { StreamFormat } from "./codec/glow/stream-format.ts";
export {
  Command,
  Disposition,
  Field,
  FieldMask,
  GlowAccess,
  GlowType,
  Part,
} from "./codec/glow/vocabulary.ts";
export { GlowWriter, type GlowWriterOptions } from "./codec/glow/writer.ts";
export { GLOW_2_0 } from "./codec/legacy/glow-2-0.ts";
export type { KeepAlive } from "./engine/heartbeat.ts";
export type { StreamPack } from "./engine/provider/packs.ts";
export { Dialect, FrameCommand, Variant } from "./codec/s101/format.ts";
export { S101Reader } from "./codec/s101/reader.ts";
export { S101Writer } from "./codec/s101/writer.ts";
export { ember, type EmberOptions } from "./service/provider.ts";
