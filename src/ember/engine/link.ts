import type { Value } from "../../bytes/value.ts";
import { NEVER } from "../../ports/clock.ts";
import type { Stream } from "../../ports/stream.ts";
import { Token } from "../codec/ber/reader.ts";
import type { BerWriter } from "../codec/ber/writer.ts";
import { Fault } from "../codec/fault.ts";
import { DEFAULT_MAX_DEPTH } from "../codec/glow/limits.ts";
import { GlowReader, type GlowReaderOptions } from "../codec/glow/reader.ts";
import { GlowWriter } from "../codec/glow/writer.ts";
import { type Dialect, EMBER_PLUS, FrameCommand, LEGACY, Variant } from "../codec/s101/format.ts";
import { S101Reader } from "../codec/s101/reader.ts";
import { MAX_FRAME_BYTES, S101Writer } from "../codec/s101/writer.ts";
import { Interpreter } from "./interpreter.ts";

/** What has been read from the stream lies behind the frame that goes out, in the same array. */
const INPUT_START = MAX_FRAME_BYTES;
const INPUT_END = INPUT_START + 256;

const MAX_ANSWERS_DUE = 255;

/** On a serial line, a counted frame that pauses for this long has lost its sender. */
const FRAME_TIMEOUT = 500;

/** A root without elements, which is both the keep-alive of Glow 2.0 and the answer to it. */
const EMPTY_ROOT = Uint8Array.of(0x7e, 0x02, 0x64, 0x00);

/** When a silent peer is probed, and when it counts as gone, in ms. */
export interface KeepAlive {
  readonly probeAfter: number;
  readonly dropAfter: number;
}

export interface LinkCounters {
  badFrames: number;
  badMessages: number;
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
  /** When a frame last arrived, or the peer last made room for output that had to wait. */
  heardAt = 0;

  private inputStart = 0;
  private inputEnd = 0;
  /** Whether a message is open on the way in, and on the way out. */
  private receiving = false;
  private sending = false;
  private blocked = false;
  private now = 0;
  private readAt = 0;
  private probedAt = 0;
  private probeDue: Variant | undefined = undefined;
  private answersDue = 0;
  /** Undefined for the keep-alive frame of Glow 2.0. */
  private answerVariant: Variant | undefined = Variant.escaped;
  private isDialectFixed = false;
  private receivedDialect: Dialect = EMBER_PLUS;
  private emptyRootDue = false;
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
  ) {}

  /** Whether the peer has left every probe unanswered for too long. */
  get isSilent(): boolean {
    return this.now - this.heardAt >= (this.options.keepAlive?.dropAfter ?? NEVER);
  }

  /** Whether a frame or a message has begun to arrive and has not ended. */
  get isReceiving(): boolean {
    return this.receiving || this.frames.inFrame;
  }

  /** Whether reading has given `flush` something to send. */
  get owesAnswer(): boolean {
    return this.answersDue > 0 || this.emptyRootDue;
  }

  /** When the link next needs a `tick`, a `listen` and a `flush`. */
  get deadline(): number {
    const { keepAlive, serial } = this.options;
    const waitsForFrame = serial && this.frames.isCounting && !this.frames.ready;
    const frameDeadline = waitsForFrame ? this.readAt + FRAME_TIMEOUT : NEVER;
    if (!keepAlive) return frameDeadline;
    const probe = Math.max(this.heardAt, this.probedAt) + keepAlive.probeAfter;
    return Math.min(frameDeadline, probe, this.heardAt + keepAlive.dropAfter);
  }

  /** Starts afresh on a stream. A consumer fixes the dialect, and a provider leaves it out. */
  open(stream: Stream, now: number, dialect?: Dialect): void {
    this.stream = stream;
    this.dialect = dialect ?? EMBER_PLUS;
    this.isDialectFixed = dialect !== undefined;
    if (dialect === LEGACY) this.interpret();
    this.interpreter?.reset();
    this.now = this.heardAt = this.probedAt = now;
    this.variant = Variant.escaped;
    this.version = this.inputStart = this.inputEnd = this.answersDue = 0;
    this.receiving = this.sending = this.blocked = this.emptyRootDue = false;
    this.probeDue = undefined;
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
    const probeAfter = this.options.keepAlive?.probeAfter ?? NEVER;
    if (now - this.heardAt >= probeAfter && now - this.probedAt >= probeAfter) {
      this.probe(this.variant);
    }
  }

  /** Sends a keep-alive request. One in the counted variant asks whether the peer speaks that. */
  probe(variant: Variant): void {
    // In Glow 2.0 only the consumer keeps a connection alive.
    if (this.dialect === EMBER_PLUS) this.probeDue = variant;
    else this.emptyRootDue ||= this.isDialectFixed;
    this.probedAt = this.now;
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
    while (this.stream && (this.output.start === this.output.end || this.send(this.stream))) {
      if (this.answersDue > 0 || this.probeDue || (this.emptyRootDue && !this.sending)) {
        this.frameKeepAlive();
      } else {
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
      if (!waiting) return token;
      this.takePacket();
    }
    return token === Token.fault ? this.dropMessage() : token;
  }

  /** Returns whether the stream has taken all of the frame. */
  private send(stream: Stream): boolean {
    const output = this.output;
    const start = output.start;
    const sent = output.flush(stream);
    if (this.blocked && output.start > start && !this.options.serial) this.heardAt = this.now;
    this.blocked = !sent;
    return sent;
  }

  private frameKeepAlive(): void {
    const { output } = this;
    if (this.answersDue > 0) {
      this.answersDue--;
      if (!this.answerVariant) output.legacyKeepAlive();
      else output.keepAlive(this.answerVariant, FrameCommand.keepAliveResponse);
    } else if (this.probeDue) {
      output.keepAlive(this.probeDue, FrameCommand.keepAliveRequest);
      this.probeDue = undefined;
    } else {
      output.packet(Variant.escaped, EMPTY_ROOT, 0, EMPTY_ROOT.length, true, true, LEGACY);
      this.emptyRootDue = false;
    }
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
    const { maxDepth = DEFAULT_MAX_DEPTH, maxWriteBytes } = this.options;
    const maxReadBytes = this.reader.ber.bytes.length;
    return (this.interpreter ??= new Interpreter({ maxDepth, maxReadBytes, maxWriteBytes }));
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
    this.heardAt = this.now;
    if (frames.dialect === LEGACY) {
      this.takeLegacyFrame();
    } else if (frames.command === FrameCommand.packet) {
      this.variant = frames.variant;
    } else {
      frames.ready = false;
      if (frames.command === FrameCommand.keepAliveResponse) this.variant = frames.variant;
      if (frames.command !== FrameCommand.keepAliveRequest) return;
      this.answersDue = Math.min(this.answersDue + 1, MAX_ANSWERS_DUE);
      this.answerVariant = frames.variant;
    }
  }

  private takeLegacyFrame(): void {
    const { frames } = this;
    const isPacket = frames.command === FrameCommand.packet;
    frames.ready = isPacket && this.options.legacy !== false;
    if (this.options.legacy === false) {
      this.counters.badFrames++;
    } else if (isPacket) {
      const continues = this.receiving && this.receivedDialect === LEGACY;
      if (!frames.first && !frames.last && !continues) frames.first = frames.last = true;
    } else if (!this.isDialectFixed) {
      this.answersDue = Math.min(this.answersDue + 1, MAX_ANSWERS_DUE);
      this.answerVariant = undefined;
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
      if (!(frames.dialect === LEGACY ? this.passLegacyPacket() : this.passPacket())) return;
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

  private passLegacyPacket(): boolean {
    const interpreter = this.interpret();
    const isUsedUp = interpreter.upgrade(this.frames, this.reader);
    this.emptyRootDue ||= interpreter.upgrader.sawKeepAlive && !this.isDialectFixed;
    interpreter.upgrader.sawKeepAlive = false;
    return isUsedUp;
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
