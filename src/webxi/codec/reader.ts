import { NO_BYTES } from "../../bytes/value.ts";
import { Entry } from "./entry.ts";
import { Header, HEADER_LENGTH, MAGIC, MessageFormat, MessageType } from "./format.ts";
import { COUNT_BYTES, FORMAT_OFFSET, type Layout, layoutOf, type MessageField } from "./layout.ts";
import { METER_STATE, readInteger, readUnsigned, RELATIVE_TIME_BYTES } from "./layout.ts";
import { TIMED_VALUE } from "./layout.ts";
import { Ticks } from "./time.ts";

/** The `kind` of a State entry in a meter's form, whose `data` names the state. */
export const NAMED_STATE = -1;

/** Reads one stream message in place: `open` it, then call `next` for each entry. */
export class MessageReader {
  /** A `MessageType`, or an unknown number, in which case the message has no entries. */
  type = 0;
  format: number = MessageFormat.raw;
  readonly time = new Ticks();
  /** What `next` last read. Its spans point into the message. */
  readonly entry = new Entry();
  /** Set when the message ends too soon or cannot be read. Earlier entries are still good. */
  malformed = false;

  private bytes = NO_BYTES;
  private at = 0;
  private end = 0;
  private remaining = 0;
  private layout: Layout | undefined = undefined;

  /**
   * @param valueBytes The size of one value of a sequence, or 0 if unknown. AuxSequenceData cannot
   * be read without it.
   */
  constructor(private readonly valueBytes?: (sequenceId: number) => number) {}

  /** Returns false if `bytes[start, end)` does not begin with a header. */
  open(bytes: Uint8Array, start: number, end: number): boolean {
    this.remaining = 0;
    this.malformed = true;
    if (end - start < Header.content || readUnsigned(bytes, start, 2) !== MAGIC) return false;
    const added = readUnsigned(bytes, start + Header.headerLength, 2) - HEADER_LENGTH;
    this.at = start + Header.content + added;
    if (added < 0 || this.at > end) return false;

    const stated = this.at + readUnsigned(bytes, start + Header.contentLength + added, 4);
    this.bytes = bytes;
    this.end = Math.min(end, stated);
    this.malformed = stated > end;
    this.type = readUnsigned(bytes, start + Header.messageType, 2);
    this.time.low = readUnsigned(bytes, start + Header.time, 4);
    this.time.high = readUnsigned(bytes, start + Header.time + 4, 4);
    this.openContent();
    return true;
  }

  /** Moves to the next entry, and returns false after the last that is whole. */
  next(): boolean {
    if (this.remaining === 0 || !this.layout) return false;
    const { fields } = this.layout;
    for (let index = 0; index < fields.length; index++) {
      if (!this.readField(fields[index])) return this.fail();
    }
    this.remaining--;
    return true;
  }

  private openContent(): void {
    const { bytes, at, type } = this;
    const hasCount = at + COUNT_BYTES <= this.end;
    const hasFormat = hasCount && type === MessageType.sequenceData;
    this.format = hasFormat ? bytes[at + FORMAT_OFFSET] : MessageFormat.raw;
    this.layout = layoutOf(type, this.format);
    this.remaining = 1;
    if (this.layout?.counted) {
      this.remaining = hasCount ? readInteger(bytes, at, 2) : -1;
      this.at += COUNT_BYTES;
      if (this.remaining < 0) this.fail();
    } else if (type === MessageType.state && this.namesItsState()) {
      this.layout = METER_STATE;
      this.entry.kind = NAMED_STATE;
    }
  }

  /** The document's form has four bytes after the application's name, and a meter's has more. */
  private namesItsState(): boolean {
    const room = this.end - this.at - 8;
    return room > 0 && readUnsigned(this.bytes, this.at, 4) < room;
  }

  private readField({ size, number, span, unit = 1 }: MessageField): boolean {
    const { bytes, at, entry } = this;
    if (at + size > this.end) return false;
    this.at += size;
    if (number !== undefined) entry[number] = readInteger(bytes, at, size);
    if (span === undefined) return true;

    const count = readUnsigned(bytes, at, size);
    const end = this.at + count * (unit === TIMED_VALUE ? this.timedValueBytes() : unit);
    if (end > this.end) return false;
    entry[span].set(bytes, this.at, end);
    this.at = end;
    return true;
  }

  /** A size that no message can hold if the sequence is unknown. */
  private timedValueBytes(): number {
    const size = this.valueBytes?.(this.entry.id) ?? 0;
    return size > 0 ? RELATIVE_TIME_BYTES + size : this.end + 1;
  }

  private fail(): false {
    this.malformed = true;
    this.remaining = 0;
    return false;
  }
}
