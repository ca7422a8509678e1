// From the bytes that editors and shells save to text. No file says which encoding it has.

import { isUtf8 } from "node:buffer";

export const RESAVE = "Save the file as UTF-8.";

/** A file that was converted twice has CR CR LF. */
export const LINE_END = /(?<!\r)\r*\n|\r/g;

/** Enough to tell text from other data. */
const HEAD_BYTES = 512;
const DOS_END_OF_FILE = "\x1a";

export interface SavedText {
  /** Without byte-order marks, and with a line feed for every line end. */
  readonly text: string;
  /** The lines, from 1, that are not UTF-8 and were taken for Windows-1252. */
  readonly guessedLines: readonly number[];
}

/** Such text starts with ASCII, so without a byte-order mark a zero byte gives UTF-16 away. */
export function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

/** Unless it streams, Node 20 takes Windows-1252 for Latin-1, which has no "€". */
function decode(bytes: Uint8Array, encoding = encodingOf(bytes)): string {
  return new TextDecoder(encoding).decode(bytes, { stream: true });
}

/**
 * Whether some bytes begin as text does: with ASCII, and with no control but white space and those
 * that JSON leaves unescaped.
 */
export function isText(bytes: Uint8Array): boolean {
  const head = decode(bytes.subarray(0, HEAD_BYTES)).replaceAll(DOS_END_OF_FILE, "");
  return /^\s*([!-~]|$)/.test(head) && !/[^\s\x7f-\x9f\P{Cc}]/u.test(head);
}

/** Each line is judged alone, since two editors may have had a hand in one file. */
function decodeLines(bytes: Buffer): SavedText {
  const guessedLines: number[] = [];
  const lines = bytes.toString("latin1").split(LINE_END);
  const decoded = lines.map((line, index) => {
    const own = Buffer.from(line, "latin1");
    if (isUtf8(own)) return own.toString();
    guessedLines.push(index + 1);
    return decode(own, "windows-1252");
  });
  return { text: decoded.join("\n"), guessedLines };
}

/** Where UTF-16 begins. Windows PowerShell's `>>` appends it to a file of any encoding. */
function startOfUtf16(bytes: Buffer): number {
  if (encodingOf(bytes) !== "utf-8") return 0;
  const zero = bytes.indexOf(0);
  if (zero < 0 || bytes.subarray(-2).toString("latin1") !== "\n\0") return bytes.length;
  return bytes[zero - 3] === 0xff && bytes[zero - 2] === 0xfe ? zero - 3 : zero - 1;
}

/** `name` is how a message calls the file. */
export function decodeText(bytes: Buffer, name: string): SavedText {
  const wideAt = startOfUtf16(bytes);
  const { text: narrow, guessedLines } = decodeLines(bytes.subarray(0, wideAt));
  const whole = narrow + decode(bytes.subarray(wideAt)).replace(LINE_END, "\n");
  // Files that were joined have a mark each.
  const unmarked = whole.replace(/^\ufeff+/gm, "");
  const text = unmarked.endsWith(DOS_END_OF_FILE) ? unmarked.slice(0, -1) : unmarked;
  if (!text.includes("\0")) return { text, guessedLines };
  const line = text.slice(0, text.indexOf("\0")).split("\n").length;
  throw new Error(`${name}:${line}: this has zero bytes, so it is UTF-32 or no text. ${RESAVE}`);
}
