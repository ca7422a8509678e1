// Reads a settings file one entry at a time, since a board has no room for all of it as values:
//
//   { "version": 1, "device": "node", "settings": { "PATH": VALUE, ... } }

import { decodeUtf8, isUtf8 } from "../bytes/utf8.ts";

export const FILE_VERSION = 1;

type Scalar = null | boolean | number | bigint | string;
/** A list holds the sources of a route. */
export type FileValue = Scalar | Scalar[];

/** The most entries, the most bytes in one name or value, and the most members of a list. */
export interface FileLimits {
  readonly entries: number;
  readonly token: number;
  readonly list: number;
}

const Ascii = Object.freeze({
  tab: 0x09,
  lineFeed: 0x0a,
  carriageReturn: 0x0d,
  space: 0x20,
  quote: 0x22,
  comma: 0x2c,
  colon: 0x3a,
  openList: 0x5b,
  backslash: 0x5c,
  closeList: 0x5d,
  openObject: 0x7b,
  closeObject: 0x7d,
  last: 0x7f,
});
const BYTE_ORDER_MARK = Object.freeze([0xef, 0xbb, 0xbf]);
/** An integer of 64 bits has at most this many characters. */
const MAX_INTEGER_LENGTH = 20;
/** Each byte of a piece takes a slot of the stack on its way into a string. */
const PIECE_BYTES = 48;

function isBlank(byte: number): boolean {
  if (byte > Ascii.space) return false;
  const isLineEnd = byte === Ascii.lineFeed || byte === Ascii.carriageReturn;
  return isLineEnd || byte === Ascii.space || byte === Ascii.tab;
}

function endsWord(byte: number): boolean {
  if (byte === Ascii.comma || byte === Ascii.closeList || byte === Ascii.closeObject) return true;
  return byte === Ascii.openList || byte === Ascii.openObject || byte <= Ascii.space;
}

/** A loop in script would take a board seconds over a whole file, so the engine does the ASCII. */
function textOf(bytes: Uint8Array, start: number, end: number): string {
  let text = "";
  for (let from = start, to; from < end; from = to) {
    to = Math.min(from + PIECE_BYTES, end);
    const piece = bytes.subarray(from, to);
    if ((Reflect.apply(Math.max, undefined, piece) as number) <= Ascii.last) {
      text += Reflect.apply(String.fromCharCode, undefined, piece) as string;
      continue;
    }
    while (to < end && (bytes[to] & 0xc0) === 0x80) to++;
    if (!isUtf8(bytes, from, to)) throw new SyntaxError("The file is not UTF-8.");
    text += decodeUtf8(bytes, from, to);
  }
  return text;
}

/** `JSON.parse` gets only scalars, because XS keeps the name of every property that it meets. */
export class FileReader {
  /** Where each entry begins. */
  private readonly starts: Uint32Array;
  count = 0;
  private at = 0;

  /** Checks the whole file, and throws a SyntaxError at its first fault. */
  constructor(
    private readonly bytes: Uint8Array,
    private readonly limits: FileLimits,
  ) {
    this.starts = new Uint32Array(Math.min(limits.entries, bytes.length));
    if (BYTE_ORDER_MARK.every((byte, at) => bytes[at] === byte)) this.at = BYTE_ORDER_MARK.length;
    let hasVersion = false;
    let hasSettings = false;
    for (let more = this.openObject(); more; more = this.more(Ascii.closeObject)) {
      const name = this.name();
      if (name === "version") this.checkVersion();
      else if (name === "settings") this.findEntries();
      else this.value();
      hasVersion ||= name === "version";
      hasSettings ||= name === "settings";
    }
    if (this.peek() !== undefined) this.fail("more text follows its end");
    if (!hasVersion || !hasSettings) this.fail('it ends without "version" or "settings"');
  }

  /** Moves to an entry, whose `value` comes next. */
  pathOf(entry: number): string {
    this.at = this.starts[entry];
    return this.name();
  }

  value(): FileValue {
    if (!this.accept(Ascii.openList)) return this.scalar();
    const list: Scalar[] = [];
    for (let more = !this.accept(Ascii.closeList); more; more = this.more(Ascii.closeList)) {
      if (list.push(this.scalar()) > this.limits.list) this.fail("a list is too long");
    }
    return list;
  }

  private checkVersion(): void {
    const version = this.value();
    if (version === FILE_VERSION) return;
    if (typeof version !== "number" || version < FILE_VERSION) this.fail("the version is wrong");
    throw new SyntaxError(`The file has version ${version}, from a later release. Update the box.`);
  }

  private findEntries(): void {
    for (let more = this.openObject(); more; more = this.more(Ascii.closeObject)) {
      if (this.count === this.limits.entries) this.fail("there are too many entries");
      this.starts[this.count++] = this.at;
      this.name();
      this.value();
    }
  }

  private name(): string {
    if (this.peek() !== Ascii.quote) this.fail("a name in quotes is missing");
    const name = this.scalar() as string;
    this.expect(Ascii.colon);
    return name;
  }

  private scalar(): Scalar {
    const end = this.peek() === Ascii.quote ? this.endOfString() : this.endOfWord();
    if (end - this.at > this.limits.token) this.fail("a value is too long");
    const token = textOf(this.bytes, this.at, end);
    let value: Scalar;
    try {
      value = JSON.parse(token) as Scalar;
    } catch {
      this.fail("a value is missing or broken");
    }
    this.at = end;
    if (typeof value !== "number" || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
    const isReal = token.length > MAX_INTEGER_LENGTH || [...".eE"].some((it) => token.includes(it));
    return isReal ? value : BigInt(token);
  }

  private endOfString(): number {
    const { bytes } = this;
    for (let end = this.at; ;) {
      end = bytes.indexOf(Ascii.quote, end + 1);
      if (end < 0) this.fail("a text never ends");
      let backslashes = 0;
      while (bytes[end - 1 - backslashes] === Ascii.backslash) backslashes++;
      if (backslashes % 2 === 0) return end + 1;
    }
  }

  private endOfWord(): number {
    const { bytes } = this;
    let end = this.at;
    while (end < bytes.length && !endsWord(bytes[end])) end++;
    return end;
  }

  /** Returns whether it has a member. */
  private openObject(): boolean {
    this.expect(Ascii.openObject);
    return !this.accept(Ascii.closeObject);
  }

  /** Follows a member, and returns whether there is another. */
  private more(closer: number): boolean {
    if (this.accept(Ascii.comma)) return true;
    this.expect(closer);
    return false;
  }

  /** The next byte that is not blank. */
  private peek(): number | undefined {
    while (isBlank(this.bytes[this.at])) this.at++;
    return this.bytes[this.at];
  }

  private accept(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  private expect(byte: number): void {
    if (!this.accept(byte)) this.fail(`a "${String.fromCharCode(byte)}" is missing`);
  }

  private fail(problem: string): never {
    let line = 1;
    for (let at = 0; at < this.at; at++) if (this.bytes[at] === Ascii.lineFeed) line++;
    throw new SyntaxError(`This is no settings file: ${problem} in line ${line}.`);
  }
}
