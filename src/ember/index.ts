// The entry point `cinderwire/ember`: the provider, and the codecs beneath it.

export { Token } from "./ber/reader.ts";
export { Fault } from "./fault.ts";
export { decodeGlow, GlowError } from "./glow/decode.ts";
export { encodeGlow, type EncodeOptions } from "./glow/encode.ts";
export type * from "./glow/message.ts";
export { GlowReader, type GlowReaderOptions } from "./glow/reader.ts";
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
export type { KeepAlive } from "./link.ts";
export type { StreamPack } from "./provider/packs.ts";
export { FrameCommand, Variant } from "./s101/format.ts";
export { S101Reader } from "./s101/reader.ts";
export { S101Writer } from "./s101/writer.ts";
export { ember, type EmberOptions } from "./service.ts";
