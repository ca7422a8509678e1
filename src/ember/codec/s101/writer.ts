import { copy } from "../../../bytes/kernels/copy.ts";
import { crc } from "../../../bytes/kernels/crc.ts";
import { NO_BYTES } from "../../../bytes/value.ts";
import type { ByteSink } from "../../../ports/stream.ts";
import { escapable, escape } from "../../kernels/escape.ts";
import { writeInteger } from "../ber/writer.ts";
import { BEGIN_COUNTED_FRAME, BEGIN_FRAME, CRC_SEED, CRC_TABLE, type Dialect } from "./format.ts";
import { DTD_GLOW, EMBER_PLUS, END_FRAME, FrameCommand, GLOW_VERSION } from "./format.ts";
import { KEEP_ALIVE_BYTES, LEGACY_HEADER_BYTES, LEGACY_KEEP_ALIVE } from "./format.ts";
import { LEGACY_KEEP_ALIVE_BYTES, LEGACY_PACKET, LegacyOffset, MESSAGE_EMBER } from "./format.ts";
import { Offset, PACKET_HEADER_BYTES, PacketFlag, S101_VERSION, Variant } from "./format.ts";

/** Some peers read into a buffer of this size, so it bounds the whole frame and not the payload. */
export const MAX_FRAME_BYTES = 1024;

const LENGTH_BYTES = 4;
const COUNT_END = 2 + LENGTH_BYTES;

/** Either variant adds six bytes at most: two delimiters and an escaped CRC, or a length. */
const PAYLOAD_ROOM = MAX_FRAME_BYTES - PACKET_HEADER_BYTES - 6;

/** A header has no reserved byte, so it needs no escaping. The flags are filled in later. */
const PACKET_HEADER = Uint8Array.of(
  ...[0, MESSAGE_EMBER, FrameCommand.packet, S101_VERSION, 0],
  ...[DTD_GLOW, 2, GLOW_VERSION & 0xff, GLOW_VERSION >> 8],
);
const LEGACY_HEADER = Uint8Array.of(0, LEGACY_PACKET, S101_VERSION, 0, DTD_GLOW, 0, 0);

const WHOLE = PacketFlag.first | PacketFlag.last;

/** Builds one frame at a time, and keeps it until a sink has taken all of it. */
export class S101Writer {
  /** What has not been sent of the frame lies in `bytes[start, end)`. */
  start = 0;
  end = 0;

  /** It uses the first 1,024 of `bytes`. */
  constructor(readonly bytes = new Uint8Array(MAX_FRAME_BYTES)) {}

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
    let stop = end;
    if (2 * (end - start) > PAYLOAD_ROOM) {
      stop = Math.min(end, start + PAYLOAD_ROOM);
      if (variant === Variant.escaped) stop = escapable(payload, start, stop, PAYLOAD_ROOM);
    }
    const flags =
      (first ? PacketFlag.first : 0) |
      (last && stop === end ? PacketFlag.last : 0) |
      (start === end ? PacketFlag.empty : 0);
    if (dialect === EMBER_PLUS) {
      this.begin(variant, PACKET_HEADER, PACKET_HEADER_BYTES, Offset.flags, flags);
    } else {
      const legacyFlags = flags === WHOLE ? 0 : flags;
      this.begin(variant, LEGACY_HEADER, LEGACY_HEADER_BYTES, LegacyOffset.flags, legacyFlags);
    }
    this.finish(variant, payload, start, stop);
    return stop;
  }

  keepAlive(
    variant: Variant,
    command: typeof FrameCommand.keepAliveRequest | typeof FrameCommand.keepAliveResponse,
  ): void {
    this.begin(variant, PACKET_HEADER, KEEP_ALIVE_BYTES, Offset.command, command);
    this.finish(variant, NO_BYTES, 0, 0);
  }

  /** Glow 2.0 has one keep-alive frame for request and response alike. */
  legacyKeepAlive(): void {
    const { command } = LegacyOffset;
    this.begin(Variant.escaped, LEGACY_HEADER, LEGACY_KEEP_ALIVE_BYTES, command, LEGACY_KEEP_ALIVE);
    this.finish(Variant.escaped, NO_BYTES, 0, 0);
  }

  /** Sends what is left of the frame, and returns whether the writer is free for the next. */
  flush(sink: ByteSink): boolean {
    if (this.start < this.end) this.start += sink.write(this.bytes, this.start, this.end);
    return this.start === this.end;
  }

  /** Writes the first `count` bytes of a header, with `byte` in place of the one at `offset`. */
  private begin(
    variant: Variant,
    header: Uint8Array,
    count: number,
    offset: number,
    byte: number,
  ): void {
    const at = variant === Variant.escaped ? 1 : COUNT_END;
    this.start = 0;
    this.end = copy(header, 0, count, this.bytes, at);
    this.bytes[at + offset] = byte;
  }

  private finish(variant: Variant, payload: Uint8Array, start: number, end: number): void {
    const bytes = this.bytes;
    if (variant === Variant.escaped) {
      const sum = ~crc(
        CRC_TABLE,
        crc(CRC_TABLE, CRC_SEED, bytes, 1, this.end),
        payload,
        start,
        end,
      );
      const at = escape(payload, start, end, bytes, this.end);
      // The CRC is escaped in place, from the far end of the four bytes that it can take.
      bytes[at + 2] = sum;
      bytes[at + 3] = sum >> 8;
      this.end = escape(bytes, at + 2, at + 4, bytes, at);
      bytes[0] = BEGIN_FRAME;
      bytes[this.end++] = END_FRAME;
    } else {
      this.end = copy(payload, start, end, bytes, this.end);
      bytes[0] = BEGIN_COUNTED_FRAME;
      bytes[1] = LENGTH_BYTES;
      writeInteger(0, this.end - COUNT_END, LENGTH_BYTES, bytes, COUNT_END - LENGTH_BYTES);
    }
  }
}
