import { Token } from "../codec/ber/reader.ts";
import type { BerWriter } from "../codec/ber/writer.ts";
import { Fault } from "../codec/fault.ts";
import type { GlowReader } from "../codec/glow/reader.ts";
import { Downgrader } from "../codec/legacy/downgrader.ts";
import { Upgrader } from "../codec/legacy/upgrader.ts";
import { FrameCommand, LEGACY, Variant } from "../codec/s101/format.ts";
import type { S101Reader } from "../codec/s101/reader.ts";
import { MAX_FRAME_BYTES, type S101Writer } from "../codec/s101/writer.ts";
import { MAX_ANSWERS_DUE } from "./heartbeat.ts";

/** A root without elements, which is both the keep-alive of Glow 2.0 and the answer to it. */
const EMPTY_ROOT = Uint8Array.of(0x7e, 0x02, 0x64, 0x00);

export interface InterpreterLimits {
  readonly maxDepth: number;
  readonly maxReadBytes: number;
  readonly maxWriteBytes: number;
}

/**
 * All that a link does for Glow 2.0. It stands between the link's frames and its reader and writer,
 * which know only Ember+, and it keeps the connection alive in that dialect's own ways.
 */
export class Interpreter {
  readonly upgrader: Upgrader;
  private readonly downgrader: Downgrader;
  private isConsumer = false;
  private answersDue = 0;
  private emptyRootDue = false;

  constructor({ maxDepth, maxReadBytes, maxWriteBytes }: InterpreterLimits) {
    this.upgrader = new Upgrader(maxDepth, maxReadBytes);
    this.downgrader = new Downgrader(maxDepth, maxWriteBytes, MAX_FRAME_BYTES);
  }

  get owesKeepAlive(): boolean {
    return this.answersDue > 0 || this.emptyRootDue;
  }

  /** Forgets all that is under way, in both directions. */
  reset(isConsumer: boolean): void {
    this.isConsumer = isConsumer;
    this.answersDue = 0;
    this.emptyRootDue = false;
    this.upgrader.reset();
    this.downgrader.restart();
    this.downgrader.writer.ber.reset();
  }

  /** In Glow 2.0 only the consumer keeps a connection alive. */
  probe(): void {
    this.emptyRootDue ||= this.isConsumer;
  }

  /** Notes a keep-alive. A packet with no flags is a whole message, unless it `continues` one. */
  takeFrame(frame: S101Reader, continues: boolean): void {
    if (frame.command === FrameCommand.packet) {
      if (!frame.first && !frame.last && !continues) frame.first = frame.last = true;
    } else if (!this.isConsumer) {
      this.answersDue = Math.min(this.answersDue + 1, MAX_ANSWERS_DUE);
    }
  }

  /** Returns whether one was due. An empty root is a message, so it cannot go within another. */
  frameKeepAlive(output: S101Writer, withinMessage: boolean): boolean {
    if (this.answersDue > 0) {
      this.answersDue--;
      output.legacyKeepAlive();
      return true;
    }
    if (!this.emptyRootDue || withinMessage) return false;
    output.packet(Variant.escaped, EMPTY_ROOT, 0, EMPTY_ROOT.length, true, true, LEGACY);
    this.emptyRootDue = false;
    return true;
  }

  /** Passes a little of a packet on to `target`, and returns whether the packet is used up. */
  upgrade(packet: S101Reader, target: GlowReader): boolean {
    const { upgrader } = this;
    const { reader } = upgrader;
    const { ber } = upgrader.writer;
    while (ber.length === 0 && reader.ber.fault === Fault.none) {
      const token = reader.next();
      if (token !== Token.more) {
        if (token !== Token.fault) upgrader.add(token);
        this.emptyRootDue ||= upgrader.sawKeepAlive && !this.isConsumer;
        upgrader.sawKeepAlive = false;
      } else if (packet.start < packet.end) {
        packet.start += reader.write(packet.bytes, packet.start, packet.end);
      } else if (packet.last && !reader.ber.idle) {
        reader.ber.fail(Fault.cutMessage);
      } else {
        return true;
      }
    }
    if (reader.ber.fault !== Fault.none) target.ber.fail(reader.ber.fault);
    else ber.consume(target.write(ber.bytes, 0, ber.length));
    return false;
  }

  /** Translates what `source` holds, up to a full frame or the end of a message. Returns that. */
  downgrade(source: BerWriter): BerWriter {
    const { downgrader } = this;
    const { reader } = downgrader;
    const { ber } = downgrader.writer;
    while (ber.level === 0 ? ber.length === 0 : ber.length <= MAX_FRAME_BYTES) {
      const token = reader.next();
      if (token === Token.fault) {
        // Only a tree deeper than the link's limit comes to this. What there is goes out whole.
        downgrader.writer.endMessage();
        source.consume(source.length);
        if (source.level === 0) downgrader.restart();
        break;
      }
      if (token !== Token.more) downgrader.add(token);
      else if (source.length > 0) source.consume(reader.write(source.bytes, 0, source.length));
      else break;
    }
    return ber;
  }
}
