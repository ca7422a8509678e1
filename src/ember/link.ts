import { NEVER } from "../ports/clock.ts";
import type { Stream } from "../ports/stream.ts";
import { Token } from "./ber/reader.ts";
import { Fault } from "./fault.ts";
import { GlowReader, type GlowReaderOptions } from "./glow/reader.ts";
import { GlowWriter } from "./glow/writer.ts";
import { FrameCommand, Variant } from "./s101/format.ts";
import { S101Reader } from "./s101/reader.ts";
import { MAX_FRAME_BYTES, S101Writer } from "./s101/writer.ts";

const INPUT_BYTES = 256;
const MAX_ANSWERS_DUE = 255;

/** On a serial line, a counted frame that pauses for this long has lost its sender. */
const FRAME_TIMEOUT = 500;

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
  /** Without it the link answers keep-alives but sends none. */
  readonly keepAlive?: KeepAlive;
  /** Whether bytes can be lost and the peer can restart unnoticed. */
  readonly serial?: boolean;
}

/**
 * Glow messages over S101 over a stream, for provider and consumer alike. The owner calls `tick`,
 * pulls tokens with `next`, and writes to `writer` whenever `flush` says that there is room.
 */
export class Link {
  readonly reader: GlowReader;
  readonly writer: GlowWriter;
  stream: Stream | undefined = undefined;
  /** The framing of what is sent. It follows that of the peer's packets and answers. */
  variant: Variant = Variant.escaped;
  /** The DTD version of the peer's latest message, as `major << 8 | minor`. */
  version = 0;
  /** The cause of the latest `Token.fault`. */
  fault: Fault = Fault.none;
  /** When a frame last arrived, or the peer last made room for output that had to wait. */
  heardAt = 0;

  private readonly frames = new S101Reader();
  private readonly output = new S101Writer();
  private readonly input = new Uint8Array(INPUT_BYTES);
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
  private answerVariant: Variant = Variant.escaped;

  constructor(
    private readonly options: LinkOptions,
    private readonly counters: LinkCounters,
  ) {
    const { maxDepth, compactLengths, maxWriteBytes } = options;
    const capacity = MAX_FRAME_BYTES + maxWriteBytes;
    this.reader = new GlowReader(options);
    this.writer = new GlowWriter({ capacity, maxDepth, compactLengths });
  }

  /** Whether the peer has left every probe unanswered for too long. */
  get isSilent(): boolean {
    return this.now - this.heardAt >= (this.options.keepAlive?.dropAfter ?? NEVER);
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

  /** Starts afresh on a stream. */
  open(stream: Stream, now: number): void {
    this.stream = stream;
    this.now = this.heardAt = this.probedAt = now;
    this.variant = Variant.escaped;
    this.version = this.inputStart = this.inputEnd = this.answersDue = 0;
    this.receiving = this.sending = this.blocked = false;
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
    this.probeDue = variant;
    this.probedAt = this.now;
  }

  /** The next token from the peer, which `reader` describes. After a fault, reading goes on. */
  next(): Token {
    const { reader, frames } = this;
    for (;;) {
      const token = reader.next();
      if (token === Token.fault) return this.dropMessage(reader.ber.fault);
      if (token !== Token.more) return token;
      const waiting = this.listen();
      const ended = !this.receiving || (waiting && frames.first);
      if (ended && !reader.ber.idle) return this.dropMessage(Fault.cutMessage);
      if (!waiting) return token;
      this.takePacket();
    }
  }

  /**
   * Reads on until a packet waits for `next`, and returns whether one does. An owner that is busy
   * writing calls this, so that keep-alives are still answered.
   */
  listen(): boolean {
    const { frames } = this;
    while (!frames.ready) {
      if (this.inputStart === this.inputEnd && !this.fillInput()) return false;
      this.inputStart = frames.read(this.input, this.inputStart, this.inputEnd);
      if (frames.ready) this.takeFrame();
      else if (frames.fault !== Fault.none) this.dropFrame();
    }
    return true;
  }

  /** Sends what it can. Returns whether the owner may write `maxWriteBytes`, or a new message. */
  flush(): boolean {
    const { output, stream } = this;
    const { ber } = this.writer;
    while (stream) {
      if (output.start < output.end) {
        const { start } = output;
        const sent = output.flush(stream);
        if (this.blocked && output.start > start && !this.options.serial) this.heardAt = this.now;
        this.blocked = !sent;
        if (!sent) break;
      }
      if (this.answersDue > 0) {
        this.answersDue--;
        output.keepAlive(this.answerVariant, FrameCommand.keepAliveResponse);
      } else if (this.probeDue) {
        output.keepAlive(this.probeDue, FrameCommand.keepAliveRequest);
        this.probeDue = undefined;
      } else if (ber.level === 0 ? ber.length > 0 || this.sending : ber.length > MAX_FRAME_BYTES) {
        const last = ber.level === 0;
        ber.consume(output.packet(this.variant, ber.bytes, 0, ber.length, !this.sending, last));
        this.sending = !last || ber.length > 0;
      } else {
        return true;
      }
    }
    return false;
  }

  private fillInput(): boolean {
    this.inputStart = 0;
    this.inputEnd = this.stream?.read(this.input, 0, INPUT_BYTES) ?? 0;
    if (this.inputEnd > 0) {
      this.readAt = this.now;
      return true;
    }
    if (this.options.serial && this.frames.isCounting && this.now - this.readAt >= FRAME_TIMEOUT) {
      this.frames.reset();
      this.dropFrame();
    }
    return false;
  }

  private takeFrame(): void {
    const { frames } = this;
    const { command, variant } = frames;
    this.heardAt = this.now;
    frames.ready = command === FrameCommand.packet;
    if (command === FrameCommand.keepAliveRequest) {
      this.answersDue = Math.min(this.answersDue + 1, MAX_ANSWERS_DUE);
      this.answerVariant = variant;
    } else if (command !== FrameCommand.providerState) {
      this.variant = variant;
    }
  }

  private dropFrame(): void {
    this.counters.badFrames++;
    // The rest of a message with a hole in it could be read as something that was never sent.
    if (this.frames.lostPacket) this.receiving = false;
  }

  private takePacket(): void {
    const { frames, reader } = this;
    if (frames.first) {
      frames.first = false;
      this.receiving = true;
      this.version = frames.version;
      reader.reset();
    }
    if (this.receiving) {
      frames.start += reader.write(frames.bytes, frames.start, frames.end);
      if (frames.start < frames.end) return;
      this.receiving = !frames.last;
    } else if (frames.start < frames.end) {
      this.counters.badFrames++;
    }
    frames.ready = false;
  }

  private dropMessage(fault: Fault): Token {
    const { frames } = this;
    this.counters.badMessages++;
    this.fault = fault;
    this.receiving = false;
    if (!frames.first) frames.ready = false;
    this.reader.reset();
    return Token.fault;
  }
}
