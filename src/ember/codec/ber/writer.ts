import { copy } from "../../../bytes/kernels/copy.ts";
import { highHalf, lowHalf, type Value, ValueType } from "../../../bytes/value.ts";
import { CONTINUED, GROUP_BITS } from "../../kernels/constants.ts";
import { packReal } from "../../kernels/real.ts";
import { INDEFINITE, Universal } from "./tags.ts";

/** A RELATIVE-OID is a list of numbers of up to 31 bits, each in groups of seven. */
export const MAX_OID_NUMBER_BYTES = 5;

/** X.690 §8.3.2: the fewest bytes in which the first nine bits are not all the same. */
export function integerSize(high: number, low: number): number {
  const sign = high >> 31;
  const bits = high === sign ? 32 - Math.clz32(low ^ sign) : 64 - Math.clz32(high ^ sign);
  return (bits >> 3) + 1;
}

/** Writes the lowest `size` bytes of an integer at `at`, and returns their end. */
export function writeInteger(
  high: number,
  low: number,
  size: number,
  bytes: Uint8Array,
  at: number,
): number {
  while (size > 4) bytes[at++] = high >> (8 * (--size - 4));
  while (size > 0) bytes[at++] = low >> (8 * --size);
  return at;
}

export function oidNumberSize(number: number): number {
  return number < CONTINUED ? 1 : Math.ceil((32 - Math.clz32(number)) / 7);
}

/** Writes one number of the list, and returns its end. */
export function writeOidNumber(number: number, bytes: Uint8Array, at: number): number {
  for (let shift = 7 * (oidNumberSize(number) - 1); shift > 0; shift -= 7) {
    bytes[at++] = CONTINUED | (number >> shift);
  }
  bytes[at] = number & GROUP_BITS;
  return at + 1;
}

/** Gives a REAL of three bytes a zero before its mantissa, and returns its end. */
export function padReal(bytes: Uint8Array, start: number, end: number): number {
  if (end - start !== 3) return end;
  bytes[end] = bytes[end - 1];
  bytes[end - 1] = 0;
  return end + 1;
}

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
  /** What the caller noted of the innermost, or of the message while none is open. */
  note = 0;
  /** For each, its start if it is to get its length when it closes, and the note around it. */
  private readonly records: Int32Array;
  /** Avoids a REAL of three bytes, on which Wireshark's dissector fails. */
  padsReals = false;

  constructor(capacity: number, maxNesting: number) {
    this.bytes = new Uint8Array(capacity);
    this.records = new Int32Array(2 * maxNesting);
  }

  get room(): number {
    return this.bytes.length - this.length;
  }

  /** Opens a container. With `definite`, it gets a length if it closes before a `consume`. */
  begin(tag: number, type: number, definite: boolean, note = 0): void {
    const bytes = this.bytes;
    const at = this.length;
    const record = 2 * this.level++;
    bytes[at] = tag;
    bytes[at + 2] = type;
    bytes[at + 1] = bytes[at + 3] = INDEFINITE;
    this.length = at + SHORT_HEADER_BYTES;
    this.records[record] = definite ? at : UNSIZED;
    this.records[record + 1] = this.note;
    this.note = note;
  }

  /** Opens a container whose length is known, so that it can be definite and span packets. */
  beginSized(tag: number, type: number, length: number, note = 0): void {
    const start = this.length;
    this.begin(tag, type, false, note);
    this.records[2 * (this.level - 1)] = SIZED;
    this.length = start;
    this.header(tag, type, length);
  }

  /** Closes containers until only `level` are open. */
  end(level = this.level - 1): void {
    const bytes = this.bytes;
    while (this.level > level) {
      const start = this.records[2 * --this.level];
      const at = this.length;
      if (start === UNSIZED) {
        bytes[at] = bytes[at + 1] = bytes[at + 2] = bytes[at + 3] = 0;
        this.length = at + 4;
      } else if (start !== SIZED) {
        this.enclose(start, bytes[start], bytes[start + 2], at);
      }
      if (this.level === level) this.note = this.records[2 * level + 1];
    }
  }

  /** Drops the first `count` bytes. Containers that are still open stay indefinite. */
  consume(count: number): void {
    if (count < this.length) this.bytes.copyWithin(0, count, this.length);
    this.length -= count;
    for (let record = 0; record < 2 * this.level; record += 2) {
      if (this.records[record] >= 0) this.records[record] = UNSIZED;
    }
  }

  reset(): void {
    if (this.level > 0) this.note = this.records[1];
    this.length = this.level = 0;
  }

  /** Starts an item whose contents the caller then writes. */
  header(tag: number, type: number, length: number): void {
    const bytes = this.bytes;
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
    const bytes = this.bytes;
    let at = this.length + SHORT_HEADER_BYTES;
    for (let index = 0; index < count; index++) {
      const number = numbers[index];
      if (number >> 7 === 0) bytes[at++] = number;
      else at = writeOidNumber(number, bytes, at);
    }
    this.enclose(this.length, tag, Universal.oid, at);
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
        let end = this.putReal(value.number, start);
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

  protected putReal(real: number, at: number): number {
    return packReal(real, this.bytes, at);
  }

  private halves(tag: number, high: number, low: number): void {
    const size = integerSize(high, low);
    this.header(tag, Universal.integer, size);
    this.length = writeInteger(high, low, size, this.bytes, this.length);
  }

  /** Puts a header at `start`, before contents that were written on the guess of a short one. */
  protected enclose(start: number, tag: number, type: number, end: number): void {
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
