import { GROUP_END, isDescriptor, isGroup } from "../descriptor.ts";
import { MAX_DATA_BYTES, MAX_DEPTH } from "../layout.ts";
import { Dictionary } from "./dictionary.ts";
import { parseValue } from "./parse-value.ts";

/** A mistake in the text of a message. Lines and columns count from 1. */
export class NotationError extends Error {
  constructor(
    readonly line: number,
    readonly column: number,
    problem: string,
  ) {
    super(`line ${line}, column ${column}: ${problem}.`);
  }
}

/** The search for the closing quote is bounded, since a pattern keeps a stack of its repeats. */
const UNCLOSED_TEXT = `close this text with a double quote, within ${MAX_DATA_BYTES} bytes`;

class NotationParser {
  private readonly bytes: number[] = [];
  /** Where each open group starts in the text. */
  private readonly groups: number[] = [];
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly dictionary: Dictionary,
  ) {}

  parse(): Uint8Array {
    for (this.skipBlanks(); this.at < this.text.length; this.skipBlanks()) {
      const start = this.at;
      if (this.take(/\]/y)) this.closeGroup(start);
      else if (this.take(/\{\s*G\s*:[ \t]*/iy)) this.openGroup(start);
      else if (this.take(/\{\s*D\s*:[ \t]*/iy)) this.data();
      else this.fail(start, 'write "{D: ...}", "{G: ...}" or "]" here');
    }
    const unclosed = this.groups.pop();
    if (unclosed !== undefined) this.fail(unclosed, 'close this group with "]"');
    return Uint8Array.from(this.bytes);
  }

  private openGroup(start: number): void {
    this.descriptor("group");
    this.expect(/\}/y, 'write "}" after the name');
    this.expect(/\s*\[/y, 'write "[" after a group\'s name');
    if (this.groups.push(start) > MAX_DEPTH) this.fail(start, `nest at most ${MAX_DEPTH} groups`);
  }

  private closeGroup(start: number): void {
    if (this.groups.pop() === undefined) this.fail(start, 'remove this "]", which closes no group');
    this.bytes.push(GROUP_END);
  }

  private data(): void {
    const descriptor = this.descriptor("data");
    const lengthAt = this.at;
    const stated = this.take(/\(\s*\d+\s*\)\s*/y);
    const length = stated === undefined ? undefined : parseInt(stated.slice(1), 10);
    const tooLong = `keep a data object within ${MAX_DATA_BYTES} bytes`;
    if (length !== undefined && length > MAX_DATA_BYTES) this.fail(lengthAt, tooLong);
    this.expect(/\}[ \t]*/y, 'write "}" after the name, or a length such as "(4)"');

    const valueAt = this.at;
    const data = this.value(descriptor, length);
    if (data.length > MAX_DATA_BYTES) this.fail(valueAt, tooLong);
    if (length !== undefined && length !== data.length) {
      this.fail(valueAt, `the length is ${length}, but the value has ${data.length}. Change one`);
    }
    this.bytes.push(data.length, ...data);
  }

  private value(descriptor: number, length: number | undefined): Uint8Array {
    const start = this.at;
    const text =
      this.text[start] === '"'
        ? this.expect(/"(\\.|[^"\\\n]){0,4096}"/y, UNCLOSED_TEXT)
        : this.take(/[^{\]#\n]*/y)?.trim();
    if (!text) return new Uint8Array(0);
    if (length === 0) this.fail(start, "remove this value, since a length of 0 asks for one");
    try {
      return parseValue(descriptor, text, length, this.dictionary.describe(descriptor));
    } catch (error) {
      return this.fail(start, (error as Error).message);
    }
  }

  /** Reads a name or a code, and adds its descriptor to the message. */
  private descriptor(kind: "data" | "group"): number {
    const start = this.at;
    const name = this.expect(/[^(){}\n]+/y, "write a name, or a code such as 0xA059").trim();
    const code = /^0x[0-9a-f]{1,4}$/i.test(name) ? Number(name) : this.dictionary.find(name, kind);
    const what = kind === "data" ? "data object" : kind;
    if (code === undefined) {
      this.fail(start, `no ${what} is named ${JSON.stringify(name)}. Check it, or give its code`);
    }
    if (!isDescriptor(code) || isGroup(code) !== (kind === "group")) {
      this.fail(
        start,
        `give a ${what} a low byte from ${kind === "data" ? "01 to 7F" : "80 to FE"}`,
      );
    }
    this.bytes.push(code & 0xff, code >> 8);
    return code;
  }

  /** Passes space, comments, and line numbers such as the document's listings have. */
  private skipBlanks(): void {
    while (this.take(/#.*|^[ \t]*\d+\.(?=\s)|[ \t]+|\s/my));
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private expect(pattern: RegExp, problem: string): string {
    return this.take(pattern) ?? this.fail(this.at, problem);
  }

  private fail(at: number, problem: string): never {
    const lines = this.text.slice(0, at).split("\n");
    throw new NotationError(lines.length, lines[lines.length - 1].length + 1, problem);
  }
}

/** The bytes of objects written in the notation of §7. A mistake throws a `NotationError`. */
export function parseMessage(text: string, dictionary = new Dictionary()): Uint8Array {
  return new NotationParser(text, dictionary).parse();
}
