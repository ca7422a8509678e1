import { Token } from "../codec/ber/reader.ts";
import type { BerWriter } from "../codec/ber/writer.ts";
import { Fault } from "../codec/fault.ts";
import type { GlowReader } from "../codec/glow/reader.ts";
import { Downgrader } from "../codec/legacy/downgrader.ts";
import { Upgrader } from "../codec/legacy/upgrader.ts";
import type { S101Reader } from "../codec/s101/reader.ts";
import { MAX_FRAME_BYTES } from "../codec/s101/writer.ts";

export interface InterpreterLimits {
  readonly maxDepth: number;
  readonly maxReadBytes: number;
  readonly maxWriteBytes: number;
}

/** Stands between a link's frames and its reader and writer, which know only Ember+. */
export class Interpreter {
  readonly upgrader: Upgrader;
  readonly downgrader: Downgrader;

  constructor({ maxDepth, maxReadBytes, maxWriteBytes }: InterpreterLimits) {
    this.upgrader = new Upgrader(maxDepth, maxReadBytes);
    this.downgrader = new Downgrader(maxDepth, maxWriteBytes, MAX_FRAME_BYTES);
  }

  /** Forgets all that is under way, in both directions. */
  reset(): void {
    this.upgrader.reset();
    this.downgrader.restart();
    this.downgrader.writer.ber.reset();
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
