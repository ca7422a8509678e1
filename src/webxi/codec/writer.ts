import { copy } from "../../bytes/kernels/copy.ts";
import { NO_BYTES } from "../../bytes/value.ts";
import type { Entry } from "./entry.ts";
import { Header, HEADER_LENGTH, MAGIC, MessageFormat, type MessageType } from "./format.ts";
import { COUNT_BYTES, FORMAT_OFFSET, type Layout, layoutOf, METER_STATE } from "./layout.ts";
import { writeInteger } from "./layout.ts";
import type { Ticks } from "./time.ts";

/** The larger of what precedes the bytes of a raw block and of a one-sequence frame. */
const BLOCK_HEADER_BYTES = 8;

/** Room enough for a SequenceData message with one block of `size` bytes, in any format. */
export function sequenceMessageBytes(size: number): number {
  return Header.content + COUNT_BYTES + BLOCK_HEADER_BYTES + size;
}

/** Writes stream messages into the caller's buffer: `into`, `begin`, `add` each entry, `end`. */
export class MessageWriter {
  private bytes = NO_BYTES;
  private start = 0;
  private limit = 0;
  /** Runs on past the limit when a message does not fit. */
  private at = 0;
  private entries = 0;
  private layout: Layout = METER_STATE;

  /** The size of the message so far. */
  get length(): number {
    return this.at - this.start;
  }

  /** Places the next message at `bytes[start]`, with room up to `end`. */
  into(bytes: Uint8Array, start: number, end: number): this {
    this.bytes = bytes;
    this.at = start;
    this.limit = end;
    return this;
  }

  /** Writes the header. `format` matters only for SequenceData. */
  begin(type: MessageType, time: Ticks, format: MessageFormat = MessageFormat.raw): this {
    const layout = layoutOf(type, format);
    if (!layout) throw new RangeError(`${type} is no message type. Use one from MessageType.`);
    this.layout = layout;
    this.start = this.at;
    this.entries = 0;
    this.integer(2, MAGIC);
    this.integer(2, HEADER_LENGTH);
    this.integer(2, type);
    this.integer(Header.reserved - Header.contentVersion, 0);
    this.integer(Header.time - Header.reserved, 0);
    this.integer(4, time.low);
    this.integer(4, time.high);
    this.integer(Header.content - Header.contentLength, 0);
    if (layout.counted) this.integer(COUNT_BYTES, format << (8 * FORMAT_OFFSET));
    return this;
  }

  /** Makes the State message just begun name its state in `data`, as a Type 2245 does. */
  asMeterState(): this {
    this.layout = METER_STATE;
    return this;
  }

  /** Copies an entry in. State, Status, Trigger, Sync and Debug take exactly one. */
  add(entry: Entry): this {
    const { fields } = this.layout;
    for (let index = 0; index < fields.length; index++) {
      const { size, number, span, unit = 1 } = fields[index];
      if (span === undefined) {
        this.integer(size, number === undefined ? 0 : entry[number]);
        continue;
      }
      const { bytes, start, end } = entry[span];
      this.integer(size, number === undefined ? (end - start) / unit : entry[number]);
      if (this.at + end - start <= this.limit) copy(bytes, start, end, this.bytes, this.at);
      this.at += end - start;
    }
    this.entries++;
    return this;
  }

  /** Returns where the message ends, or -1 if it did not fit. */
  end(): number {
    if (this.at > this.limit) return -1;
    const content = this.start + Header.content;
    writeInteger(this.bytes, this.start + Header.contentLength, 4, this.at - content);
    if (this.layout.counted) writeInteger(this.bytes, content, 2, this.entries);
    return this.at;
  }

  private integer(size: number, integer: number): void {
    if (this.at + size <= this.limit) writeInteger(this.bytes, this.at, size, integer);
    this.at += size;
  }
}
