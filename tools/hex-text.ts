// Bytes as text: bare digits, the lists of programming languages, and dumps with offsets.

import { LINE_END } from "../hosts/node/saved-text.ts";

/** What stands between bytes. Some editors end a file with Ctrl-Z. */
const SEPARATOR = "[\\s,:;{}[\\]\"'\\x1a-]";
const TOKEN = `(${SEPARATOR}+)|(0x|\\\\x)?([\\da-f]+(?!x))|[^]`;
/** Comments, and the declaration in front of an array in C. */
const REMARK = /\/\*.*?\*\/|(#|\/\/).*|^[\w ]+\[\d*\] *=/g;
/** An end that the next piece of a line may give another meaning. */
const UNSETTLED = /(\b0|\\|[0\\]x[\da-f]?)?\r*$/i;

const FIRST_OFFSET = /^\s*0{4,8}:?\s/;
const OFFSET = /^\s*([\da-f]{4,8})(:?\s+|$)/i;
/** The columns of a dump up to its text, with the wider gap that some have after eight bytes. */
const COLUMNS = /^((?:[\da-f]{2} ){8} )?([\da-f]{2})+( ([\da-f]{2})+)*(?=\s|$)/i;
/** Such offsets come with 16-bit words in the computer's byte order, or count in octal. */
const OLD_DUMP_DIGITS = 7;

const ODD = "the hex has an odd number of digits. Write each byte as two.";
const NO_ROW = "this is no offset with bytes after it. If it is a *, make the dump with -v.";

/** Whether a text has only what bare hex has. */
export function isHex(text: string): boolean {
  return /^[\da-f]*$/i.test(text.replace(/(\b0|\\)x|[\s,:]|\b-\b/gi, ""));
}

/** Takes text in pieces, so that a pipe can be live. A mistake throws, with line and column. */
export class HexReader {
  /** Undefined until a line has held anything. */
  private isDump: boolean | undefined;
  private pending = "";
  private digits = "";
  /** The offset that the next line of a dump must have. */
  private offset = 0;
  private line = 1;
  private column = 1;
  private lastWord = "";

  constructor(private readonly name: string) {}

  add(text: string): Buffer {
    const all = this.pending + text;
    // The LF of a CR may be yet to come.
    const cut = all.endsWith("\r") ? all.length - 1 : all.length;
    const lines = all.slice(0, cut).split(LINE_END);
    this.pending = (lines.pop() ?? "") + all.slice(cut);
    for (const line of lines) {
      this.take(line);
      this.line++;
      this.column = 1;
    }
    const mayBeDump = this.isDump ?? /^\s*(0|$)/.test(this.pending);
    if (!mayBeDump && isHex(this.pending)) {
      const settled = this.pending.replace(UNSETTLED, "");
      this.take(settled);
      this.column += settled.length;
      this.pending = this.pending.slice(settled.length);
    }
    const bytes = Buffer.from(this.digits, "hex");
    this.digits = this.digits.slice(2 * bytes.length);
    return bytes;
  }

  finish(text = ""): Buffer {
    const bytes = this.add(`${text}\n`);
    if (this.digits !== "") throw new Error(`${this.lastWord}: ${ODD}`);
    return bytes;
  }

  private take(line: string): void {
    const blanked = line.replace(REMARK, (remark) => " ".repeat(remark.length));
    if (blanked.trim() === "") return;
    this.isDump ??= FIRST_OFFSET.test(blanked);
    if (this.isDump) this.takeRow(blanked);
    else this.takeWords(blanked);
  }

  /** A byte may be split between two lines, as when they are wrapped, but not within one. */
  private takeWords(line: string): void {
    const first = line.search(/\S/);
    for (const match of line.matchAll(new RegExp(TOKEN, "gi"))) {
      const [token, separator, prefix, digits] = match as (string | undefined)[];
      if (separator) continue;
      if (!digits) {
        this.fail(match.index, `"${token}" is no hex digit. Start a comment with # or //.`);
      }
      const isSplit = this.digits.length % 2 === 1 && match.index !== first;
      if (isSplit) throw new Error(`${this.lastWord}: ${ODD}`);
      this.digits += prefix ? digits.padStart(2, "0") : digits;
      this.lastWord = this.place(match.index);
    }
  }

  private takeRow(line: string): void {
    const [start, offset] = OFFSET.exec(line) ?? this.fail(0, NO_ROW);
    if (offset.length === OLD_DUMP_DIGITS) {
      this.fail(0, "such a dump does not show the order of its bytes. Use xxd or hexdump -C.");
    }
    // Each packet of a capture may count from 0.
    if (parseInt(offset, 16) === 0) this.offset = 0;
    if (parseInt(offset, 16) !== this.offset) {
      this.fail(0, "this offset does not follow the line before. Dump all of one direction.");
    }
    const rest = line.slice(start.length);
    const columns = rest && (COLUMNS.exec(rest)?.[0] ?? this.fail(start.length, NO_ROW));
    const digits = columns.replaceAll(" ", "");
    this.digits += digits;
    this.offset += digits.length / 2;
  }

  private place(index: number): string {
    return `${this.name}:${this.line}:${this.column + index}`;
  }

  private fail(index: number, problem: string): never {
    throw new Error(`${this.place(index)}: ${problem}`);
  }
}
