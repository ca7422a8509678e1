// The one way in for text that users write, and the one form for what is wrong with it.

import { readFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { fileError } from "../hosts/node/file-error.ts";
import { decodeText, RESAVE } from "../hosts/node/saved-text.ts";
import { printWarning } from "./cli/terminal.ts";

export const STANDARD_INPUT = "standard input";

/** A line may be a whole file, and a warning shows no more of it than this. */
const MAX_SHOWN = 120;

/** `file:line:column`, as editors and terminals follow it. */
export function placeIn(path: string, text: string, offset: number): string {
  const lines = text.slice(0, offset).split("\n");
  return `${path}:${lines.length}:${lines[lines.length - 1].length + 1}`;
}

/** Something wrong at a place in a text. The message gives cause and remedy. */
export class Mistake extends Error {
  constructor(
    readonly place: { readonly offset: number },
    message: string,
  ) {
    super(message);
  }

  /** The same, with file, line and column in front. */
  locate(path: string, text: string): Error {
    return new Error(`${placeIn(path, text, this.place.offset)}: ${this.message}`, { cause: this });
  }
}

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError(path, "read", error);
  }
}

/** Takes bytes as editors save them, and ends every line with a line feed. */
export function textFrom(bytes: Buffer, name: string, warn = printWarning): string {
  const { text, guessedLines } = decodeText(bytes, name);
  if (guessedLines.length > 0) {
    // No file says which code page it is in, so the guess is shown.
    const [line] = guessedLines;
    const reading = text.split("\n")[line - 1].trim().slice(0, MAX_SHOWN);
    warn(`${name}:${line}: this is not UTF-8, and was read as Windows-1252: ${reading} ${RESAVE}`);
  }
  return text;
}

export function readText(path: string, warn = printWarning): string {
  return textFrom(readBytes(path), path, warn);
}

export async function readStandardInput(): Promise<string> {
  return textFrom(await buffer(process.stdin), STANDARD_INPUT);
}
