import type { Member } from "../../bytes/enumeration.ts";
import { copy } from "../../bytes/kernels/copy.ts";
import type { ByteSink } from "../../ports/stream.ts";
import { Fault } from "../fault.ts";
import { CLASS_BITS, CONSTRUCTED, INDEFINITE, NUMBER_BITS } from "./tags.ts";

/** What a reader has come to. */
export const Token = Object.freeze({
  /** All that was written has been read. */
  more: 0,
  /** A container opens. */
  begin: 1,
  value: 2,
  /** A value that is too long, or not of a type that fits. It is passed over. */
  unreadable: 3,
  /** A container closes. */
  end: 4,
  /** The message is broken. Nothing more is read until `reset`. */
  fault: 5,
});
export type Token = Member<typeof Token>;

/** Six bytes of tag and nine of length, which is more than any peer pads them to. */
const MAX_HEADER_BYTES = 15;

/** The end of a container of indefinite length, and so the limit of a message's size. */
const UNBOUNDED = 0x7fffffff;

/** The length of such a container. */
const OPEN = -1;

/**
 * Reads EmBER, in which every item has two tags: an outer one that says what it means, and an inner
 * one that says what it is. Input is written in pieces of any size, and `next` walks through it.
 */
export class BerReader implements ByteSink {
  /** The item's outer tag, or 0 if it has none. */
  tag = 0;
  /** The item's inner tag. */
  type = 0;
  /** A value's contents lie in `bytes[start, end)` until the next `write`. */
  readonly bytes: Uint8Array;
  start = 0;
  end = 0;
  fault: Fault = Fault.none;
  /** Takes an outer tag for one even without its constructed bit, as Glow 2.0 prints them. */
  opensPrimitiveTags = false;

  /** What is unread lies in `bytes[at, filled)`. While a value is passed over, `at` is ahead. */
  private at = 0;
  private filled = 0;
  /** The offset in the message of `bytes[0]`. */
  private origin = 0;
  /** For each open TLV, the offset of its end, and its tag if that is an outer one. */
  private level = 0;
  private readonly ends: Int32Array;
  private readonly outerTags: Uint8Array;
  private longLength = 0;

  /** `maxNesting` counts containers, each of which is two TLVs. */
  constructor(maxValueBytes: number, maxNesting: number) {
    this.bytes = new Uint8Array(maxValueBytes + MAX_HEADER_BYTES);
    this.ends = new Int32Array(2 * maxNesting + 2);
    this.outerTags = new Uint8Array(this.ends.length);
    this.ends[0] = UNBOUNDED;
  }

  /** How far the message has been read. After a fault, where the faulty item starts. */
  get offset(): number {
    return this.origin + this.at;
  }

  /** Whether the input so far ends between two messages. */
  get idle(): boolean {
    return this.level === 0 && this.at === this.filled;
  }

  reset(): void {
    this.at = this.filled = this.origin = this.level = 0;
    this.fault = Fault.none;
  }

  /** Takes input, and returns how much. It takes some whenever `next` has returned `more`. */
  write(source: Uint8Array, start: number, end: number): number {
    const { bytes, at, filled } = this;
    const passed = Math.min(Math.max(at - filled, 0), end - start);
    const kept = Math.max(filled - at, 0);
    if (kept > 0 && at > 0) bytes.copyWithin(0, at, filled);
    const dropped = filled - kept + passed;
    this.origin += dropped;
    this.at -= dropped;
    const stop = Math.min(end, start + passed + bytes.length - kept);
    this.filled = copy(source, start + passed, stop, bytes, kept);
    return stop - start;
  }

  next(): Token {
    const { bytes, filled, origin, ends, outerTags } = this;
    if (this.fault !== Fault.none) return Token.fault;
    while (this.at <= filled) {
      const { at, level } = this;
      const limit = ends[level] - origin;
      if (at >= limit) {
        if (at > limit || level === 0) return this.fail(Fault.overrun);
        this.level = level - 1;
        if (outerTags[level] === 0) return Token.end;
        continue;
      }

      let start = at + 2;
      if (start > filled) break;
      let type = bytes[at];
      let length = bytes[at + 1];
      if (length > INDEFINITE || (type & NUMBER_BITS) === NUMBER_BITS) {
        start = this.readLongHeader();
        if (start > filled) break;
        if (start === at) return this.fail(Fault.encoding);
        type = this.type;
        length = this.longLength;
      } else if (length === INDEFINITE) {
        length = OPEN;
      }
      if (start + length > limit) return this.fail(Fault.overrun);

      const outer = outerTags[level] === 0 && (type & CLASS_BITS) !== 0;
      if (outer && this.opensPrimitiveTags) type |= CONSTRUCTED;
      if ((type & CONSTRUCTED) !== 0) {
        if (level + 1 === ends.length) return this.fail(Fault.tooDeep);
        ends[level + 1] = length === OPEN ? UNBOUNDED : origin + start + length;
        outerTags[level + 1] = outer ? type : 0;
        this.level = level + 1;
        this.at = start;
        if (outer) continue;
        this.tag = outerTags[level];
        this.type = type;
        return Token.begin;
      }

      if (type === 0) {
        const open = level > 0 && ends[level] === UNBOUNDED;
        if (length !== 0 || !open) return this.fail(Fault.encoding);
        this.level = level - 1;
        this.at = start;
        if (outerTags[level] === 0) return Token.end;
        continue;
      }

      if (length === OPEN) return this.fail(Fault.encoding);
      const readable = length <= bytes.length - MAX_HEADER_BYTES;
      if (readable && start + length > filled) break;
      this.tag = outerTags[level];
      this.type = type;
      this.start = start;
      this.at = this.end = start + length;
      return readable ? Token.value : Token.unreadable;
    }
    return Token.more;
  }

  /** Gives up on the message. */
  fail(fault: Fault): Token {
    this.fault = fault;
    return Token.fault;
  }

  /**
   * Reads a header whose tag or length takes several bytes into `type` and `longLength`. Returns
   * its end, which lies past `filled` if it is incomplete, or its start if it is malformed.
   */
  private readLongHeader(): number {
    const { bytes, filled, at: start } = this;
    const limit = start + MAX_HEADER_BYTES;
    let at = start;
    this.type = bytes[at++];
    if ((this.type & NUMBER_BITS) === NUMBER_BITS) {
      let number = 0;
      do {
        if (at + 1 >= limit) return start;
        if (at + 1 >= filled) return filled + 1;
        number = Math.min((number << 7) | (bytes[at] & 0x7f), NUMBER_BITS);
      } while (bytes[at++] >= 0x80);
      this.type = (this.type & ~NUMBER_BITS) | number;
    }
    const first = bytes[at++];
    this.longLength = first === INDEFINITE ? OPEN : first;
    if (first <= INDEFINITE) return at;

    const end = at + first - INDEFINITE;
    if (end > limit) return start;
    if (end > filled) return end;
    let length = 0;
    while (at < end) length = Math.min(length * 256 + bytes[at++], UNBOUNDED);
    this.longLength = length;
    return end;
  }
}
