// The entry point `cinderwire/ember`: provider and consumer, and the codecs beneath them.

export { readOid } from "./ber/oid.ts";
export { Token } from "./ber/reader.ts";
export { CommandRequest } from "./consumer/command-request.ts";
export { Consumer, type ConsumerCounters, type ConsumerListener } from "./consumer/consumer.ts";
export { Dialer } from "./consumer/dialer.ts";
export { type InvokeListener, InvokeRequest } from "./consumer/invoke-request.ts";
export { RemotePath } from "./consumer/remote-path.ts";
export { Outcome, type Request, type RequestListener, type Timing } from "./consumer/request.ts";
export { type Route, RouteOperation, RouteRequest, Verdict } from "./consumer/route-request.ts";
export { SetRequest } from "./consumer/set-request.ts";
export type { ConsumerOptions } from "./consumer/settings.ts";
export type { Tally, Watched, WatchListener } from "./consumer/watch.ts";
export { WatchState } from "./consumer/watch.ts";
export {
  displayValue,
  type EnumChoice,
  enumChoices,
  parameterType,
  type ParameterTypeName,
  toDeviceUnits,
  toDisplayUnits,
} from "./display/display.ts";
export { Fault } from "./fault.ts";
export { follow, type FollowBinding, type FollowOptions } from "./follow/service.ts";
export { decodeGlow, GlowError } from "./glow/decode.ts";
export { encodeGlow, type EncodeOptions } from "./glow/encode.ts";
export type * from "./glow/message.ts";
export { GlowReader, type GlowReaderOptions, type TokenSelection } from "./glow/reader.ts";
export { StreamFormat } from "./glow/stream-format.ts";
export {
  Command,
  Disposition,
  Field,
  FieldMask,
  GlowAccess,
  GlowType,
  Part,
} from "./glow/vocabulary.ts";
export { GlowWriter, type GlowWriterOptions } from "./glow/writer.ts";
export { GLOW_2_0 } from "./legacy/glow-2-0.ts";
export type { KeepAlive } from "./link.ts";
export type { StreamPack } from "./provider/packs.ts";
export { Dialect, FrameCommand, Variant } from "./s101/format.ts";
export { S101Reader } from "./s101/reader.ts";
export { S101Writer } from "./s101/writer.ts";
export { ember, type EmberOptions } from "./service.ts";
