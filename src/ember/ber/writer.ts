import { highHalf, lowHalf } from "../../bytes/int64.ts";
import { copy } from "../../bytes/kernels/copy.ts";
import { type Value, ValueType } from "../../bytes/value.ts";
import { integerSize, writeInteger } from "./integer.ts";
import { oidNumberSize, writeOidNumber } from "./oid.ts";
import { padReal, writeReal } from "./real.ts";
import { INDEFINITE, Universal } from "./tags.ts";

/** Two tags, each with a length of one byte. */
const SHORT_HEADER_BYTES = 4;

/** Two tags, each with a length of up to five bytes. */
export const MAX_ITEM_OVERHEAD = 12;

/** In place of the offset of an open container: it ends with zero bytes, or its length is out. */
const UNSIZED = -1;
const SIZED = -2;

function lengthSize(length: number): number {
  return length < INDEFINITE ? 1 : 1 + ((39 - Math.clz32(length)) >> 3);
}

/** The size of an item, both tags included, whose contents have this length. */
export function itemSize(length: number): number {
  const inner = 1 + lengthSize(length) + length;
  return 1 + lengthSize(inner) + inner;
}

function writeLength(length: number, bytes: Uint8Array, at: number): number {
  const count = lengthSize(length) - 1;
  bytes[at] = count === 0 ? length : INDEFINITE | count;
  return writeInteger(0, length, count, bytes, at + 1);
}

/**
 * Writes EmBER into a fixed buffer. Between any two calls, the caller may send the start of the
 * buffer and `consume` it, so a message of any size passes through. The caller sees to it that each
 * item fits in `room`.
 */
export class BerWriter {
  /** What is written and not yet consumed lies in `bytes[0, length)`. */
  bytes: Uint8Array;
  length = 0;
  /** How many containers are open. */
  level = 0;
  /** Avoids a REAL of three bytes, on which Wireshark's dissector fails. */
  padsReals = false;
  /** For each, where it starts, if it is to get its length when it closes. */
  private readonly starts: Int32Array;

  constructor(capacity: number, maxNesting: number) {
    this.bytes = new Uint8Array(capacity);
    this.starts = new Int32Array(maxNesting);
  }

  get room(): number {
    return this.bytes.length - this.length;
  }

  reset(): void {
    this.length = this.level = 0;
  }

  /** Drops the first `count` bytes. Containers that are still open stay indefinite. */
  consume(count: number): void {
    const { starts } = this;
    if (count < this.length) this.bytes.copyWithin(0, count, this.length);
    this.length -= count;
    for (let level = 0; level < this.level; level++) {
      if (starts[level] >= 0) starts[level] = UNSIZED;
    }
  }

  /**
   * Opens a container. With `definite`, it gets a length if it closes before the next `consume`.
   */
  begin(tag: number, type: number, definite: boolean): void {
    const { bytes, length } = this;
    bytes[length] = tag;
    bytes[length + 1] = INDEFINITE;
    bytes[length + 2] = type;
    bytes[length + 3] = INDEFINITE;
    this.length = length + SHORT_HEADER_BYTES;
    this.starts[this.level++] = definite ? length : UNSIZED;
  }

  /** Opens a container whose length is known, so that it can be definite and span packets. */
  beginSized(tag: number, type: number, length: number): void {
    this.header(tag, type, length);
    this.starts[this.level++] = SIZED;
  }

  end(): void {
    const { bytes, length } = this;
    const start = this.starts[--this.level];
    if (start === UNSIZED) {
      bytes[length] = bytes[length + 1] = bytes[length + 2] = bytes[length + 3] = 0;
      this.length = length + 4;
    } else if (start !== SIZED) {
      this.enclose(start, bytes[start], bytes[start + 2], length);
    }
  }

  /** Starts an item whose contents the caller then writes. */
  header(tag: number, type: number, length: number): void {
    const { bytes } = this;
    let at = this.length;
    bytes[at] = tag;
    if (length + 2 < INDEFINITE) {
      bytes[at + 1] = length + 2;
      bytes[at + 2] = type;
      bytes[at + 3] = length;
      this.length = at + SHORT_HEADER_BYTES;
    } else {
      at = writeLength(1 + lengthSize(length) + length, bytes, at + 1);
      bytes[at] = type;
      this.length = writeLength(length, bytes, at + 1);
    }
  }

  /** Appends bytes that are already encoded. */
  raw(source: Uint8Array, start: number, end: number): void {
    this.length = copy(source, start, end, this.bytes, this.length);
  }

  boolean(tag: number, flag: boolean): void {
    this.header(tag, Universal.boolean, 1);
    this.bytes[this.length++] = flag ? 0xff : 0;
  }

  integer(tag: number, integer: number): void {
    this.halves(tag, highHalf(integer), lowHalf(integer));
  }

  /** Writes the first `count` of `numbers` as a RELATIVE-OID. */
  oid(tag: number, numbers: ArrayLike<number>, count: number): void {
    let length = 0;
    for (let index = 0; index < count; index++) length += oidNumberSize(numbers[index]);
    this.header(tag, Universal.oid, length);
    for (let index = 0; index < count; index++) this.oidNumber(numbers[index]);
  }

  /** Appends one number to a RELATIVE-OID that `header` has started. */
  oidNumber(number: number): void {
    this.length = writeOidNumber(number, this.bytes, this.length);
  }

  value(tag: number, value: Readonly<Value>): void {
    switch (value.type) {
      case ValueType.integer:
        return this.halves(tag, value.high, value.low);
      case ValueType.real: {
        const start = this.length + SHORT_HEADER_BYTES;
        let end = writeReal(value.number, this.bytes, start);
        if (this.padsReals) end = padReal(this.bytes, start, end);
        return this.enclose(this.length, tag, Universal.real, end);
      }
      case ValueType.boolean:
        return this.boolean(tag, value.number !== 0);
      case ValueType.null:
        return this.header(tag, Universal.null, 0);
      default: {
        const type = value.type === ValueType.string ? Universal.string : Universal.octets;
        this.header(tag, type, value.end - value.start);
        return this.raw(value.bytes, value.start, value.end);
      }
    }
  }

  private halves(tag: number, high: number, low: number): void {
    const size = integerSize(high, low);
    this.header(tag, Universal.integer, size);
    this.length = writeInteger(high, low, size, this.bytes, this.length);
  }

  /** Puts a header at `start`, before contents that were written on the guess of a short one. */
  private enclose(start: number, tag: number, type: number, end: number): void {
    const contents = start + SHORT_HEADER_BYTES;
    const length = end - contents;
    if (length + 2 >= INDEFINITE) {
      this.bytes.copyWithin(start + itemSize(length) - length, contents, end);
    }
    this.length = start;
    this.header(tag, type, length);
    this.length += length;
  }
}
