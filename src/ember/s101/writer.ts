import { copy } from "../../bytes/kernels/copy.ts";
import { crc } from "../../bytes/kernels/crc.ts";
import { escapable, escape } from "../../bytes/kernels/escape.ts";
import type { ByteSink } from "../../ports/stream.ts";
import {
  BEGIN_COUNTED_FRAME,
  BEGIN_FRAME,
  CRC_BYTES,
  CRC_SEED,
  CRC_TABLE,
  DTD_GLOW,
  type Dialect,
  EMBER_PLUS,
  END_FRAME,
  FrameCommand,
  GLOW_VERSION,
  KEEP_ALIVE_BYTES,
  LEGACY_HEADER_BYTES,
  LEGACY_KEEP_ALIVE,
  LEGACY_KEEP_ALIVE_BYTES,
  LEGACY_PACKET,
  LegacyOffset,
  MESSAGE_EMBER,
  Offset,
  PACKET_HEADER_BYTES,
  PacketFlag,
  S101_VERSION,
  Variant,
} from "./format.ts";

/** Some peers read into a buffer of this size, so it bounds the whole frame and not the payload. */
export const MAX_FRAME_BYTES = 1024;

const LENGTH_BYTES = 4;

/** Either variant adds six bytes at most: two delimiters and an escaped CRC, or a length. */
const PAYLOAD_ROOM = MAX_FRAME_BYTES - PACKET_HEADER_BYTES - 6;

/** Builds one frame at a time, and keeps it until a sink has taken all of it. */
export class S101Writer {
  /** What has not been sent of the frame lies in `bytes[start, end)`. */
  readonly bytes = new Uint8Array(MAX_FRAME_BYTES);
  start = 0;
  end = 0;
  /** The header, and after it the CRC. */
  private readonly header = new Uint8Array(PACKET_HEADER_BYTES + CRC_BYTES);

  /**
   * Frames as much of `payload[start, end)` as fits, and returns where that ends. `first` says that
   * a message begins at `start`, and `last` that it ends at `end`.
   */
  packet(
    variant: Variant,
    payload: Uint8Array,
    start: number,
    end: number,
    first: boolean,
    last: boolean,
    dialect: Dialect = EMBER_PLUS,
  ): number {
    let stop = Math.min(end, start + PAYLOAD_ROOM);
    if (variant === Variant.escaped && 2 * (stop - start) > PAYLOAD_ROOM) {
      stop = escapable(payload, start, stop, PAYLOAD_ROOM);
    }
    const flags =
      (first ? PacketFlag.first : 0) |
      (last && stop === end ? PacketFlag.last : 0) |
      (start === end ? PacketFlag.empty : 0);
    const headerBytes =
      dialect === EMBER_PLUS ? this.head(FrameCommand.packet, flags) : this.headLegacy(flags);
    this.frame(variant, headerBytes, payload, start, stop);
    return stop;
  }

  keepAlive(
    variant: Variant,
    command: typeof FrameCommand.keepAliveRequest | typeof FrameCommand.keepAliveResponse,
  ): void {
    this.head(command, 0);
    this.frame(variant, KEEP_ALIVE_BYTES, this.header, 0, 0);
  }

  /** Glow 2.0 has one keep-alive frame for request and response alike. */
  legacyKeepAlive(): void {
    this.header[LegacyOffset.command] = LEGACY_KEEP_ALIVE;
    this.frame(Variant.escaped, LEGACY_KEEP_ALIVE_BYTES, this.header, 0, 0);
  }

  /** Sends what is left of the frame, and returns whether the writer is free for the next. */
  flush(sink: ByteSink): boolean {
    if (this.start < this.end) this.start += sink.write(this.bytes, this.start, this.end);
    return this.start === this.end;
  }

  private head(command: FrameCommand, flags: number): number {
    const { header } = this;
    header[Offset.messageType] = MESSAGE_EMBER;
    header[Offset.command] = command;
    header[Offset.version] = S101_VERSION;
    header[Offset.flags] = flags;
    header[Offset.dtd] = DTD_GLOW;
    header[Offset.applicationCount] = 2;
    header[Offset.dtdMinor] = GLOW_VERSION & 0xff;
    header[Offset.dtdMajor] = GLOW_VERSION >> 8;
    return PACKET_HEADER_BYTES;
  }

  private headLegacy(flags: number): number {
    const { header } = this;
    const isWhole = flags === (PacketFlag.first | PacketFlag.last);
    header[LegacyOffset.command] = LEGACY_PACKET;
    header[LegacyOffset.version] = S101_VERSION;
    header[LegacyOffset.flags] = isWhole ? 0 : flags;
    header[LegacyOffset.dtd] = DTD_GLOW;
    header[LegacyOffset.applicationCountLow] = header[LegacyOffset.applicationCountHigh] = 0;
    return LEGACY_HEADER_BYTES;
  }

  private frame(
    variant: Variant,
    headerBytes: number,
    payload: Uint8Array,
    start: number,
    end: number,
  ): void {
    const { bytes, header } = this;
    let at = 0;
    if (variant === Variant.counted) {
      bytes[at++] = BEGIN_COUNTED_FRAME;
      bytes[at++] = LENGTH_BYTES;
      const length = headerBytes + end - start;
      for (let shift = 8 * (LENGTH_BYTES - 1); shift >= 0; shift -= 8)
        bytes[at++] = length >> shift;
      at = copy(header, 0, headerBytes, bytes, at);
      at = copy(payload, start, end, bytes, at);
    } else {
      const ofHeader = crc(CRC_TABLE, CRC_SEED, header, 0, headerBytes);
      const sum = ~crc(CRC_TABLE, ofHeader, payload, start, end);
      header[PACKET_HEADER_BYTES] = sum;
      header[PACKET_HEADER_BYTES + 1] = sum >> 8;
      bytes[at++] = BEGIN_FRAME;
      at = escape(header, 0, headerBytes, bytes, at);
      at = escape(payload, start, end, bytes, at);
      at = escape(header, PACKET_HEADER_BYTES, header.length, bytes, at);
      bytes[at++] = END_FRAME;
    }
    this.start = 0;
    this.end = at;
  }
}
