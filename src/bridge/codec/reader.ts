import type { Member } from "../../bytes/enumeration.ts";
import { NO_BYTES } from "../../bytes/value.ts";
import { GROUP_END, isGroup } from "./descriptor.ts";
import { readUnsigned } from "./formats.ts";
import { checkStructure, DATA_HEADER, descriptorAt, type Flaw, stepOver } from "./layout.ts";

/** What `MessageReader.next` has come to. */
export const Token = Object.freeze({ end: 0, data: 1, group: 2, groupEnd: 3 });
export type Token = Member<typeof Token>;

/** Walks a message from left to right, without allocating. */
export class MessageReader {
  /** Of the last data object or group. */
  descriptor = 0;
  /** The data of the last data object lies in `bytes[start, end)`. */
  bytes = NO_BYTES;
  start = 0;
  end = 0;
  private position = 0;
  private limit = 0;

  /** Starts on a message. One that has a flaw, which is returned, reads as empty. */
  open(bytes: Uint8Array, start: number, end: number): Flaw | undefined {
    this.bytes = bytes;
    this.position = start;
    this.limit = checkStructure(bytes, start, end);
    return this.limit < 0 ? (this.limit as Flaw) : undefined;
  }

  next(): Token {
    const { bytes, position } = this;
    if (position >= this.limit) return Token.end;
    this.position = stepOver(bytes, position);
    if (bytes[position] === GROUP_END) return Token.groupEnd;
    this.descriptor = descriptorAt(bytes, position);
    if (isGroup(this.descriptor)) return Token.group;
    this.start = position + DATA_HEADER;
    this.end = this.position;
    return Token.data;
  }

  /** The last data as an unsigned number, in the byte order of its format. */
  unsigned(): number {
    return readUnsigned(this.descriptor, this.bytes, this.start, this.end);
  }
}
