import type { Member } from "../../../bytes/enumeration.ts";
import { copy } from "../../../bytes/kernels/copy.ts";
import { crc } from "../../../bytes/kernels/crc.ts";
import { findDelimiter, unescape } from "../../kernels/escape.ts";
import { Fault } from "../fault.ts";
import { BEGIN_COUNTED_FRAME, BEGIN_FRAME, CRC_BYTES, CRC_RESIDUE, CRC_SEED } from "./format.ts";
import { CRC_TABLE, type Dialect, DTD_GLOW, EMBER_PLUS, END_FRAME, ESCAPE } from "./format.ts";
import { ESCAPE_FLIP, FrameCommand, KEEP_ALIVE_BYTES, LEGACY } from "./format.ts";
import { LEGACY_GLOW_VERSION, LEGACY_HEADER_BYTES, LEGACY_KEEP_ALIVE } from "./format.ts";
import { LEGACY_KEEP_ALIVE_BYTES, LEGACY_PACKET, LegacyOffset, MESSAGE_EMBER } from "./format.ts";
import { MIN_KEEP_ALIVE_BYTES, Offset, PacketFlag, Variant } from "./format.ts";

/** The specification's 1,290 bytes, and room for a header and a CRC on top. */
const DEFAULT_FRAME_BYTES = 1312;

const MAX_LENGTH_BYTES = 7;
const MAX_NOISE_BYTES = 64;

/** A counted frame has no CRC, so an absurd length is the first sign that it is only noise. */
const MAX_COUNTED_BYTES = 1 << 24;

const State = Object.freeze({ between: 0, escaped: 1, escape: 2, size: 3, length: 4, counted: 5 });
type State = Member<typeof State>;

/**
 * Takes frames of both variants out of a byte stream, which may be split anywhere. After each
 * `read`, either `ready` says that the fields describe a frame, or `fault` says that one was
 * dropped, or more input is needed.
 */
export class S101Reader {
  private state: State = State.between;
  private filled = 0;
  ready = false;
  fault: Fault = Fault.none;

  /** The payload lies in `bytes[start, end)` until the next `read`. */
  readonly bytes: Uint8Array;
  start = 0;
  end = 0;
  command: FrameCommand = FrameCommand.packet;
  variant: Variant = Variant.escaped;
  dialect: Dialect = EMBER_PLUS;
  /**
   * Whether a packet starts a message, and whether it ends one. In Glow 2.0 a packet with neither
   * flag is a whole message, unless another is open.
   */
  first = false;
  last = false;
  /** The sender's DTD version as `major << 8 | minor`, or 0 if it gave none. */
  version = 0;

  /** Of a counted frame: the length bytes to come, and the bytes to come after those. */
  private lengthBytes = 0;
  private remaining = 0;
  /** A counted frame that outgrows the buffer is passed on as several packets. */
  private continued = false;

  constructor(maxFrameBytes = DEFAULT_FRAME_BYTES) {
    this.bytes = new Uint8Array(maxFrameBytes);
  }

  /** Whether a counted frame is under way, which no delimiter can end if its sender restarts. */
  get isCounting(): boolean {
    return this.state >= State.size;
  }

  get inFrame(): boolean {
    return this.state !== State.between;
  }

  /** After a fault: whether what was dropped may have been a packet, and not just noise. */
  get lostPacket(): boolean {
    const { bytes, filled } = this;
    if (filled > MAX_NOISE_BYTES) return true;
    if (filled > LegacyOffset.command && bytes[LegacyOffset.command] === LEGACY_PACKET) return true;
    const isEmber = filled > Offset.command && bytes[Offset.messageType] === MESSAGE_EMBER;
    return isEmber && bytes[Offset.command] === FrameCommand.packet;
  }

  /** Forgets a frame that has begun. */
  reset(): void {
    this.state = State.between;
    this.ready = false;
  }

  /** Reads `source[start, end)` up to the next frame or fault, and returns where it stopped. */
  read(source: Uint8Array, start: number, end: number): number {
    this.ready = false;
    this.fault = Fault.none;
    while (start < end) {
      const state = this.state;
      if (state === State.between) start = this.seek(source, start, end);
      else if (state <= State.escape) start = this.readEscaped(source, start, end);
      else if (state === State.counted) start = this.readCounted(source, start, end);
      else if (this.readLength(source[start])) start++;
      if (this.ready || this.fault !== Fault.none) break;
    }
    return start;
  }

  private seek(source: Uint8Array, start: number, end: number): number {
    const at = source[start] === BEGIN_FRAME ? start : findDelimiter(source, start, end);
    if (at === end) return end;
    this.filled = 0;
    this.continued = false;
    if (source[at] === BEGIN_FRAME) this.state = State.escaped;
    else if (source[at] === BEGIN_COUNTED_FRAME) this.state = State.size;
    return at + 1;
  }

  private readEscaped(source: Uint8Array, start: number, end: number): number {
    const bytes = this.bytes;
    const delimiter = findDelimiter(source, start, end);
    let at = start;
    while (at < delimiter) {
      const room = bytes.length - this.filled;
      if (room === 0) return this.drop(Fault.frameTooLong, at);
      if (this.state === State.escape) {
        bytes[this.filled++] = source[at++] ^ ESCAPE_FLIP;
        this.state = State.escaped;
      } else {
        const stop = at + room < delimiter ? at + room : delimiter;
        this.filled = unescape(source, at, stop, bytes, this.filled);
        if (source[stop - 1] === ESCAPE) this.state = State.escape;
        at = stop;
      }
    }
    if (at === end) return at;
    if (source[at] !== END_FRAME) return this.drop(Fault.cutFrame, at);
    if (crc(CRC_TABLE, CRC_SEED, bytes, 0, this.filled) !== CRC_RESIDUE) {
      return this.drop(Fault.checksum, at + 1);
    }
    if (!this.readHeader(this.filled - CRC_BYTES)) return this.drop(Fault.header, at + 1);
    this.state = State.between;
    this.variant = Variant.escaped;
    this.ready = true;
    return at + 1;
  }

  /** Returns false for a byte that cannot belong here, since it may start the next frame. */
  private readLength(byte: number): boolean {
    if (this.state === State.size) {
      this.state = State.length;
      this.lengthBytes = byte;
      this.remaining = 0;
    } else {
      this.lengthBytes--;
      this.remaining = this.remaining * 256 + byte;
    }
    const least = this.remaining * 256 ** this.lengthBytes;
    const complete = this.lengthBytes === 0;
    if (complete) this.state = State.counted;
    if (this.lengthBytes > MAX_LENGTH_BYTES || (complete && least < MIN_KEEP_ALIVE_BYTES)) {
      this.drop(Fault.header, 0);
    } else if (least > MAX_COUNTED_BYTES) {
      this.drop(Fault.frameTooLong, 0);
    }
    return this.fault === Fault.none;
  }

  private readCounted(source: Uint8Array, start: number, end: number): number {
    const { bytes } = this;
    // The first bytes are taken singly, so that noise is found out before it swallows a frame.
    const checking = this.filled <= Offset.messageType;
    if (checking && !this.fitsHeader(source[start])) return this.drop(Fault.header, start);
    const room = checking ? 1 : Math.min(this.remaining, bytes.length - this.filled);
    const stop = Math.min(end, start + room);
    this.filled = copy(source, start, stop, bytes, this.filled);
    this.remaining -= stop - start;
    if (this.remaining > 0 && this.filled < bytes.length) return stop;

    if (!this.readHeader(this.filled)) return this.drop(Fault.header, stop);
    this.first &&= !this.continued;
    this.last &&= this.remaining === 0;
    this.variant = Variant.counted;
    this.ready = true;
    this.continued = true;
    this.filled = this.start;
    if (this.remaining === 0) this.state = State.between;
    return stop;
  }

  private fitsHeader(byte: number): boolean {
    return this.filled === Offset.slot ? byte < BEGIN_COUNTED_FRAME : byte === MESSAGE_EMBER;
  }

  private readHeader(length: number): boolean {
    const bytes = this.bytes;
    const command = bytes[Offset.command];
    if (bytes[Offset.messageType] !== MESSAGE_EMBER) return this.readLegacyHeader(length);
    if (length < MIN_KEEP_ALIVE_BYTES) return false;
    this.dialect = EMBER_PLUS;
    this.command = command as FrameCommand;
    this.start = Math.min(KEEP_ALIVE_BYTES, length);
    this.end = length;
    if (command !== FrameCommand.packet) return command <= FrameCommand.providerState;

    const flags = bytes[Offset.flags];
    const count = bytes[Offset.applicationCount];
    this.start = Offset.applicationCount + 1 + count;
    this.first = (flags & PacketFlag.first) !== 0;
    this.last = (flags & PacketFlag.last) !== 0;
    this.version = count >= 2 ? (bytes[Offset.dtdMajor] << 8) | bytes[Offset.dtdMinor] : 0;
    return this.start <= length && bytes[Offset.dtd] === DTD_GLOW;
  }

  private readLegacyHeader(length: number): boolean {
    const { bytes } = this;
    const command = bytes[LegacyOffset.command];
    this.dialect = LEGACY;
    this.start = this.end = length;
    this.command = command === LEGACY_PACKET ? FrameCommand.packet : FrameCommand.keepAliveRequest;
    if (command !== LEGACY_PACKET) {
      return command === LEGACY_KEEP_ALIVE && length >= LEGACY_KEEP_ALIVE_BYTES;
    }
    const flags = bytes[LegacyOffset.flags];
    const count =
      bytes[LegacyOffset.applicationCountLow] | (bytes[LegacyOffset.applicationCountHigh] << 8);
    this.start = LEGACY_HEADER_BYTES + count;
    this.first = (flags & PacketFlag.first) !== 0;
    this.last = (flags & PacketFlag.last) !== 0;
    this.version = LEGACY_GLOW_VERSION;
    return this.start <= length && bytes[LegacyOffset.dtd] === DTD_GLOW;
  }

  private drop(fault: Fault, at: number): number {
    this.state = State.between;
    this.fault = fault;
    return at;
  }
}
