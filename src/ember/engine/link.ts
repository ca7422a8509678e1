import type { Value } from "../../bytes/value.ts";
import { NEVER } from "../../ports/clock.ts";
import type { Stream } from "../../ports/stream.ts";
import { Token } from "../codec/ber/reader.ts";
import type { BerWriter } from "../codec/ber/writer.ts";
import { Fault } from "../codec/fault.ts";
import { GlowReader, type GlowReaderOptions } from "../codec/glow/reader.ts";
import { DEFAULT_MAX_DEPTH } from "../codec/glow/vocabulary.ts";
import { GlowWriter } from "../codec/glow/writer.ts";
import { type Dialect, EMBER_PLUS, FrameCommand, LEGACY, Variant } from "../codec/s101/format.ts";
import { KEEP_ALIVE_BYTES } from "../codec/s101/format.ts";
import { S101Reader } from "../codec/s101/reader.ts";
import { MAX_FRAME_BYTES, S101Writer } from "../codec/s101/writer.ts";
import { Scan } from "../kernels/constants.ts";
import { Heartbeat, type KeepAlive } from "./heartbeat.ts";
import { Interpreter } from "./interpreter.ts";

/** One array serves both directions: the outgoing frame first, then 256 bytes of input. */
const INPUT_START = MAX_FRAME_BYTES;
const INPUT_END = INPUT_START + 256;

/** On a serial line, a counted frame that pauses for this long has lost its sender. */
const FRAME_TIMEOUT = 500;

export interface LinkCounters {
  badFrames: number;
  badMessages: number;
  slips: number;
}

export interface LinkOptions extends GlowReaderOptions {
  /** The most that the owner writes between two calls of `flush`. */
  readonly maxWriteBytes: number;
  readonly compactLengths?: boolean;
  readonly padReals?: boolean;
  /** Without it the link answers keep-alives but sends none. */
  readonly keepAlive?: KeepAlive;
  /** Whether bytes can be lost and the peer can restart unnoticed. */
  readonly serial?: boolean;
  /** With false, frames of Glow 2.0 count as bad, and the memory to translate them is saved. */
  readonly legacy?: boolean;
}

/**
 * Glow messages over S101 over a stream, for provider and consumer alike. The owner calls `tick`,
 * pulls tokens with `next`, and writes to `writer` whenever `flush` says that there is room.
 */
export class Link {
  // XS searches an object's fields in order, so those that every message needs come first.
  private readonly frames = new S101Reader();
  private readonly output = new S101Writer(new Uint8Array(INPUT_END));
  stream: Stream | undefined = undefined;
  /** The framing of what is sent. It follows that of the peer's packets and answers. */
  variant: Variant = Variant.escaped;
  /**
   * The dialect of what is sent. Unless `open` has fixed it, it is that of the latest message read,
   * so the owner must finish and flush one reply before it reads the next request.
   */
  dialect: Dialect = EMBER_PLUS;
  /** The DTD version of the peer's latest message, as `major << 8 | minor`. */
  version = 0;

  private readonly heartbeat: Heartbeat;
  private inputStart = 0;
  private inputEnd = 0;
  /** Whether a message is open on the way in, and on the way out. */
  private receiving = false;
  private sending = false;
  private blocked = false;
  private now = 0;
  private readAt = 0;
  private isDialectFixed = false;
  private receivedDialect: Dialect = EMBER_PLUS;
  /** Made when Glow 2.0 is first spoken, and then kept. */
  private interpreter: Interpreter | undefined = undefined;

  /** Links can share the `value` of their readers, if each is done with it before another reads. */
  constructor(
    private readonly options: LinkOptions,
    private readonly counters: LinkCounters,
    value?: Value,
    readonly reader = new GlowReader(options, value),
    readonly writer = new GlowWriter({
      ...options,
      capacity: MAX_FRAME_BYTES + options.maxWriteBytes,
    }),
  ) {
    this.heartbeat = new Heartbeat(options.keepAlive);
  }

  /** Whether the peer has left every probe unanswered for too long. */
  get isSilent(): boolean {
    return this.now >= this.heartbeat.dropAt;
  }

  /** Whether a frame or a message has begun to arrive and has not ended. */
  get isReceiving(): boolean {
    return this.receiving || this.frames.inFrame;
  }

  /** Whether reading has given `flush` something to send. */
  get owesAnswer(): boolean {
    return this.heartbeat.answersDue > 0 || this.interpreter?.owesKeepAlive === true;
  }

  /** When the link next needs a `tick`, a `listen` and a `flush`. */
  get deadline(): number {
    const { heartbeat } = this;
    const waitsForFrame = this.options.serial && this.frames.isCounting && !this.frames.ready;
    const frameDeadline = waitsForFrame ? this.readAt + FRAME_TIMEOUT : NEVER;
    return Math.min(frameDeadline, heartbeat.probeAt, heartbeat.dropAt);
  }

  /** Starts afresh on a stream. A consumer fixes the dialect, and a provider leaves it out. */
  open(stream: Stream, now: number, dialect?: Dialect): void {
    this.stream = stream;
    this.dialect = dialect ?? EMBER_PLUS;
    this.isDialectFixed = dialect !== undefined;
    if (dialect === LEGACY) this.interpret();
    this.interpreter?.reset(this.isDialectFixed);
    this.heartbeat.reset(now);
    this.now = now;
    this.variant = Variant.escaped;
    this.version = this.inputStart = this.inputEnd = 0;
    this.receiving = this.sending = this.blocked = false;
    this.output.start = this.output.end;
    this.frames.reset();
    this.reader.reset();
    this.writer.ber.reset();
  }

  close(): void {
    this.stream?.close();
    this.stream = undefined;
  }

  tick(now: number): void {
    this.now = now;
    if (now >= this.heartbeat.probeAt) this.probe(this.variant);
  }

  /** Sends a keep-alive request. One in the counted variant asks whether the peer speaks that. */
  probe(variant: Variant): void {
    if (this.dialect === EMBER_PLUS) this.heartbeat.probeDue = variant;
    else this.interpret().probe();
    this.heartbeat.probed(this.now);
  }

  /** The next token from the peer, which `reader` describes. After a fault, reading goes on. */
  next(): Token {
    const token = this.reader.next();
    return token === Token.more || token === Token.fault ? this.refill(token) : token;
  }

  /**
   * Reads on until a packet waits for `next`, and returns whether one does. An owner that is busy
   * writing calls this, so that keep-alives are still answered.
   */
  listen(): boolean {
    const frames = this.frames;
    while (!frames.ready) {
      if (this.inputStart === this.inputEnd && !this.fillInput()) return false;
      this.inputStart = frames.read(this.output.bytes, this.inputStart, this.inputEnd);
      if (frames.ready && this.options.serial && frames.isCounting) this.abandonFrame();
      else if (frames.ready) this.takeFrame();
      else if (frames.fault !== Fault.none) this.dropFrame();
    }
    return true;
  }

  /** Sends what it can. Returns whether the owner may write `maxWriteBytes`, or a new message. */
  flush(): boolean {
    const heartbeat = this.heartbeat;
    while (this.stream && (this.output.start === this.output.end || this.send(this.stream))) {
      if (heartbeat.answersDue > 0 || heartbeat.probeDue) {
        heartbeat.frame(this.output);
      } else if (!this.interpreter?.frameKeepAlive(this.output, this.sending)) {
        const own = this.writer.ber;
        const ber = this.dialect === LEGACY ? this.interpret().downgrade(own) : own;
        const isDue = ber.level > 0 ? ber.length > MAX_FRAME_BYTES : ber.length > 0 || this.sending;
        if (!isDue) return true;
        this.framePacket(ber);
      }
    }
    return false;
  }

  /** Goes on after the reader has run dry or failed. */
  private refill(token: Token): Token {
    for (; token === Token.more; token = this.reader.next()) {
      const waiting = this.listen();
      const ended = !this.receiving || (waiting && this.frames.first);
      if (ended && !this.reader.ber.idle) return this.dropMessage();
      if (!waiting) return this.countSlips(token);
      this.takePacket();
    }
    return token === Token.fault ? this.dropMessage() : token;
  }

  private countSlips(token: Token): Token {
    const { state } = this.reader.ber;
    this.counters.slips += state[Scan.slips];
    state[Scan.slips] = 0;
    return token;
  }

  /** Returns whether the stream has taken all of the frame. */
  private send(stream: Stream): boolean {
    const output = this.output;
    const start = output.start;
    const sent = output.flush(stream);
    const madeRoom = this.blocked && output.start > start;
    if (madeRoom && !this.options.serial) this.heartbeat.heard(this.now);
    this.blocked = !sent;
    return sent;
  }

  private framePacket(ber: BerWriter): void {
    const dialect = this.dialect;
    const last = ber.level === 0;
    const variant = dialect === LEGACY ? Variant.escaped : this.variant;
    const first = !this.sending;
    ber.consume(this.output.packet(variant, ber.bytes, 0, ber.length, first, last, dialect));
    this.sending = !last || ber.length > 0;
  }

  private interpret(): Interpreter {
    if (this.interpreter) return this.interpreter;
    const { maxDepth = DEFAULT_MAX_DEPTH, maxWriteBytes } = this.options;
    const maxReadBytes = this.reader.ber.bytes.length;
    this.interpreter = new Interpreter({ maxDepth, maxReadBytes, maxWriteBytes });
    this.interpreter.reset(this.isDialectFixed);
    return this.interpreter;
  }

  private fillInput(): boolean {
    const count = this.stream?.read(this.output.bytes, INPUT_START, INPUT_END) ?? 0;
    if (count > 0) {
      this.inputStart = INPUT_START;
      this.inputEnd = INPUT_START + count;
      this.readAt = this.now;
      return true;
    }
    if (this.options.serial && this.frames.isCounting && this.now - this.readAt >= FRAME_TIMEOUT) {
      this.abandonFrame();
    }
    return false;
  }

  /**
   * On a serial line, for a counted frame that pauses or outgrows the buffer. Its length may be
   * noise, and would then swallow megabytes of good frames from a peer that never pauses.
   */
  private abandonFrame(): void {
    this.frames.reset();
    this.dropFrame();
  }

  private takeFrame(): void {
    const frames = this.frames;
    this.heartbeat.heard(this.now);
    frames.ready = frames.command === FrameCommand.packet;
    if (frames.dialect === EMBER_PLUS) {
      if (frames.end < KEEP_ALIVE_BYTES) this.counters.slips++;
      if (frames.command === FrameCommand.keepAliveRequest) this.heartbeat.owe(frames.variant);
      else if (frames.command !== FrameCommand.providerState) this.variant = frames.variant;
    } else if (this.options.legacy === false) {
      frames.ready = false;
      this.counters.badFrames++;
    } else {
      this.interpret().takeFrame(frames, this.receiving && this.receivedDialect === LEGACY);
    }
  }

  private dropFrame(): void {
    this.counters.badFrames++;
    // The rest of a message with a hole in it could be read as something that was never sent.
    if (this.frames.lostPacket) this.receiving = false;
  }

  private takePacket(): void {
    const frames = this.frames;
    if (frames.first) {
      frames.first = false;
      this.receiving = true;
      this.version = frames.version;
      this.receivedDialect = frames.dialect;
      if (!this.isDialectFixed) this.dialect = frames.dialect;
      if (frames.dialect === LEGACY) this.interpret().upgrader.reset();
      this.reader.reset();
    }
    if (this.receiving && frames.dialect === this.receivedDialect) {
      const isUsedUp =
        frames.dialect === LEGACY
          ? this.interpret().upgrade(frames, this.reader)
          : this.passPacket();
      if (!isUsedUp) return;
      this.receiving = !frames.last;
    } else if (frames.start < frames.end) {
      this.counters.badFrames++;
    }
    frames.ready = false;
  }

  /** Gives the reader some of the packet, and returns whether that was the rest of it. */
  private passPacket(): boolean {
    const frames = this.frames;
    frames.start += this.reader.ber.write(frames.bytes, frames.start, frames.end);
    return frames.start === frames.end;
  }

  private dropMessage(): Token {
    const { frames } = this;
    this.counters.badMessages++;
    this.receiving = false;
    if (!frames.first) frames.ready = false;
    this.reader.reset();
    return Token.fault;
  }
}
