import { NONE } from "../../../src/bytes/bit-set.ts";
import { decodeUtf8 } from "../../../src/bytes/utf8.ts";
import type { Name } from "./writer.ts";

export const Section = Object.freeze({ question: 0, answer: 1, authority: 2, additional: 3 });

/** Where the parts of an SRV record's data lie. */
export const SrvOffset = Object.freeze({ port: 4, target: 6 });

export const HeaderOffset = Object.freeze({ id: 0, flags: 2, counts: 4, answers: 6, end: 12 });
const FieldOffset = Object.freeze({ type: 0, questionEnd: 4, ttl: 4, length: 8, data: 10 });

const RESPONSE = 0x8000;
/** RFC 6762 §18: a message with an opcode or a response code is to be ignored. */
const OPCODE_AND_RCODE = 0x780f;
const POINTER = 0xc0;
const MAX_LABEL_BYTES = 63;
const MAX_LABELS = 16;
/** Responders point straight at a label. A long chain would be walked again for every name. */
const MAX_POINTERS = 4;

function lowerCase(byte: number): number {
  return byte >= 0x41 && byte <= 0x5a ? byte | 0x20 : byte;
}

/** Steps through a DNS message, up to any fault in it. Only `textOf` allocates. */
export class MessageReader {
  bytes: Uint8Array = new Uint8Array(0);
  isResponse = false;
  /** The present question or record. A question has no TTL and no data. */
  section: number = Section.question;
  nameAt = 0;
  type = 0;
  ttl = 0;
  dataAt = 0;
  dataEnd = 0;

  /** Where the message begins. */
  start = 0;
  private end = 0;
  /** The entries of this section that are still to come. */
  private left = 0;

  /** Returns false for what is no message of multicast DNS. */
  open(bytes: Uint8Array, start: number, end: number): boolean {
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    if (end - start < HeaderOffset.end) return false;
    const flags = this.word(start + HeaderOffset.flags);
    this.isResponse = (flags & RESPONSE) !== 0;
    this.rewind();
    return (flags & OPCODE_AND_RCODE) === 0;
  }

  rewind(): void {
    this.section = Section.question;
    this.left = this.word(this.start + HeaderOffset.counts);
    this.dataEnd = this.start + HeaderOffset.end;
  }

  next(): boolean {
    const { bytes, end } = this;
    while (this.left === 0) {
      if (this.section === Section.additional) return false;
      this.left = this.word(this.start + HeaderOffset.counts + 2 * ++this.section);
    }
    this.left--;
    let at = (this.nameAt = this.dataEnd);
    while (at < end && bytes[at] > 0 && bytes[at] < POINTER) at += 1 + bytes[at];
    at += at < end && bytes[at] >= POINTER ? 2 : 1;

    const isQuestion = this.section === Section.question;
    this.dataAt = at + (isQuestion ? FieldOffset.questionEnd : FieldOffset.data);
    if (this.dataAt > end) return false;
    const ttlAt = at + FieldOffset.ttl;
    this.type = this.word(at + FieldOffset.type);
    this.ttl = isQuestion ? 0 : this.word(ttlAt) * 0x10000 + this.word(ttlAt + 2);
    this.dataEnd = this.dataAt + (isQuestion ? 0 : this.word(at + FieldOffset.length));
    return this.dataEnd <= end;
  }

  word(at: number): number {
    return (this.bytes[at] << 8) | this.bytes[at + 1];
  }

  /** Where the first label of the name at `at` lies, or `NONE`. Pointers must lead backwards. */
  labelOf(at: number): number {
    const { bytes, start, end } = this;
    for (let hops = 1; at >= start && at + 1 < end && bytes[at] >= POINTER; hops++) {
      const target = start + this.word(at) - (POINTER << 8);
      at = target < at && hops <= MAX_POINTERS ? target : NONE;
    }
    const isWhole = at >= start && at < end && at + bytes[at] < end;
    return isWhole && bytes[at] <= MAX_LABEL_BYTES ? at : NONE;
  }

  /** Where the rest of the name at `at` lies, or `NONE`. */
  parentOf(at: number): number {
    const label = this.labelOf(at);
    return label === NONE || this.bytes[label] === 0 ? NONE : label + 1 + this.bytes[label];
  }

  isNamed(at: number, name: Name): boolean {
    for (let own = 0; own < name.length; own += 1 + name[own]) {
      const label = this.labelOf(at);
      if (label === NONE) return false;
      for (let index = 0; index <= name[own]; index++) {
        if (lowerCase(this.bytes[label + index]) !== lowerCase(name[own + index])) return false;
      }
      at = label + 1 + name[own];
    }
    return true;
  }

  /** The first labels of the name at `at`, with dots between them. */
  textOf(at: number, count = MAX_LABELS): string {
    const labels: string[] = [];
    for (let rest = this.parentOf(at); rest !== NONE && labels.length < count;) {
      labels.push(decodeUtf8(this.bytes, this.labelOf(at) + 1, rest));
      at = rest;
      rest = this.parentOf(at);
    }
    return labels.join(".");
  }
}
