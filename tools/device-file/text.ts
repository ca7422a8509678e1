import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";

const RESAVE = "Save the file as UTF-8.";
/** A file that was converted twice has CR CR LF. */
const LINE_END = /\r+\n?|\n/g;

/** Source starts with ASCII, so without a byte-order mark a zero byte gives UTF-16 away. */
function encodingOf(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return isUtf8(bytes) ? "utf-8" : "windows-1252";
}

function firstLineNotUtf8(bytes: Buffer): number {
  const lines = bytes.toString("latin1").split(LINE_END);
  return lines.findIndex((line) => !isUtf8(Buffer.from(line, "latin1")));
}

/** Reads a file as editors save it, and ends every line with a line feed. */
export function readText(path: string, warn: (message: string) => void): string {
  const bytes = readFileSync(path);
  const encoding = encodingOf(bytes);
  // Unless it streams, Node 20 takes Windows-1252 for Latin-1, which has no "€".
  const decoded = new TextDecoder(encoding).decode(bytes, { stream: true });
  const text = decoded.replace(/^\ufeff+/, "").replace(LINE_END, "\n");
  if (text.includes("\0")) {
    throw new Error(`${path} has zero bytes, so it is UTF-32 or no text at all. ${RESAVE}`);
  }
  if (encoding === "windows-1252") {
    // No file says which code page it is in, so the guess is shown.
    const index = firstLineNotUtf8(bytes);
    const reading = text.split("\n")[index].trim();
    warn(
      `${path}:${index + 1}: this is not UTF-8, and was read as Windows-1252: ${reading} ${RESAVE}`,
    );
  }
  return text;
}
