// The server's side of RFC 6455. The SDK's WebSocket copies each message into a new buffer.

import type { MessageStream } from "../../../src/ports/http.ts";
import type { Stream } from "../../../src/ports/stream.ts";
import { mask } from "../../../src/webxi/kernels/mask.ts";

const Opcode = Object.freeze({ binary: 2, close: 8, ping: 9, pong: 10 });
const FINAL = 0x80;
const RESERVED = 0x70;
const MASKED = 0x80;
const KEY_BYTES = 4;
/** The 7-bit lengths which say that one of 16 or 64 bits follows. */
const Length = Object.freeze({ short: 126, long: 127 });

/** One buffer holds the header that is arriving, the one that is leaving, and a control frame. */
const Place = Object.freeze({ incoming: 0, outgoing: 14, control: 24, payload: 26, end: 151 });

function extraLengthBytes(length: number): number {
  if (length < Length.short) return 0;
  return length === Length.short ? 2 : 8;
}

/** Frames a stream whose handshake is done. Using it allocates nothing. */
export class WebSocketFrames implements MessageStream {
  private readonly bytes = new Uint8Array(Place.end);
  private headerEnd = 0;
  /** What is still to come of the frame whose header is whole, or -1 between frames. */
  private unread = -1;
  private phase = 0;
  private controlEnd: number = Place.payload;
  /** `bytes[queued, queuedEnd)` has to leave before anything else. */
  private queued = 0;
  private queuedEnd = 0;
  private unwritten = 0;
  private started = false;
  private owesPong = false;

  constructor(private readonly stream: Stream) {}

  get closed(): boolean {
    return this.stream.closed;
  }

  watch(onActivity: () => void): void {
    this.stream.watch(onActivity);
  }

  beginMessage(length: number): void {
    this.unwritten = length;
  }

  write(source: Uint8Array, start: number, end: number): number {
    if (!this.flush() || this.unwritten === 0) return 0;
    if (!this.started) this.queueHeader(this.unwritten);
    if (!this.flush()) return 0;
    const count = this.stream.write(source, start, Math.min(end, start + this.unwritten));
    this.unwritten -= count;
    this.started = this.unwritten > 0;
    if (!this.started) this.flush();
    return count;
  }

  read(target: Uint8Array, start: number, end: number): number {
    // The next control frame would overwrite a pong that has not left.
    while (this.flushPong() && (this.unread >= 0 || this.readHeader())) {
      const opcode = this.bytes[Place.incoming] & 0xf;
      if (opcode >= Opcode.close) {
        this.controlEnd += this.readPayload(this.bytes, this.controlEnd, Place.end);
        if (this.unread >= 0) return 0;
        this.obey(opcode);
        continue;
      }
      const count = this.readPayload(target, start, end);
      if (count > 0 || this.unread >= 0) return count;
    }
    return 0;
  }

  close(): void {
    if (!this.started && this.flush()) {
      this.queueControl(Opcode.close, 0);
      this.flush();
    }
    this.stream.close();
  }

  private readHeader(): boolean {
    const { bytes, stream } = this;
    if (this.headerEnd < 2) this.headerEnd += stream.read(bytes, this.headerEnd, 2);
    if (this.headerEnd < 2) return false;
    const opcode = bytes[0] & 0xf;
    const short = bytes[1] & ~MASKED;
    const isControl = opcode >= Opcode.close && opcode <= Opcode.pong && short < Length.short;
    if (bytes[0] & RESERVED || !(bytes[1] & MASKED) || (opcode > Opcode.binary && !isControl)) {
      this.close();
      return false;
    }
    const key = 2 + extraLengthBytes(short);
    this.headerEnd += stream.read(bytes, this.headerEnd, key + KEY_BYTES);
    if (this.headerEnd < key + KEY_BYTES) return false;
    this.unread = key === 2 ? short : 0;
    for (let at = 2; at < key; at++) this.unread = this.unread * 256 + bytes[at];
    this.phase = 0;
    this.controlEnd = Place.payload;
    return true;
  }

  private readPayload(target: Uint8Array, start: number, end: number): number {
    const count = this.stream.read(target, start, Math.min(end, start + this.unread));
    const key = this.headerEnd - KEY_BYTES;
    this.phase = mask(target, start, start + count, this.bytes, key, this.phase);
    this.unread -= count;
    if (this.unread === 0) {
      this.unread = -1;
      this.headerEnd = 0;
    }
    return count;
  }

  private obey(opcode: number): void {
    if (opcode === Opcode.close) this.close();
    this.owesPong = opcode === Opcode.ping;
  }

  private queueHeader(length: number): void {
    const { bytes } = this;
    const short = length < Length.short ? length : length <= 0xffff ? Length.short : Length.long;
    let at: number = Place.outgoing;
    bytes[at++] = FINAL | Opcode.binary;
    bytes[at++] = short;
    for (let left = extraLengthBytes(short); left > 0; left--) {
      bytes[at++] = length / 256 ** (left - 1);
    }
    this.queued = Place.outgoing;
    this.queuedEnd = at;
    this.started = true;
  }

  private queueControl(opcode: number, length: number): void {
    this.bytes[Place.control] = FINAL | opcode;
    this.bytes[Place.control + 1] = length;
    this.queued = Place.control;
    this.queuedEnd = Place.payload + length;
  }

  /** Returns whether no pong is waiting any longer. */
  private flushPong(): boolean {
    return (this.flush() || this.queued < Place.control) && !this.owesPong;
  }

  /** Sends what is queued, with a pong if one is owed and no message is under way. */
  private flush(): boolean {
    if (this.owesPong && !this.started) {
      this.owesPong = false;
      this.queueControl(Opcode.pong, this.controlEnd - Place.payload);
    }
    if (this.queued < this.queuedEnd) {
      this.queued += this.stream.write(this.bytes, this.queued, this.queuedEnd);
    }
    return this.queued === this.queuedEnd;
  }
}
