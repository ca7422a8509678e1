import { copy } from "../../bytes/kernels/copy.ts";
import { decodeUtf8, isUtf8 } from "../../bytes/utf8.ts";

const QUESTION_MARK = 0x3f;

/** Some sources leave junk after the NUL, and some fill the field and leave no NUL. */
function textEnd(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== 0) at++;
  return at;
}

/** The text in a source name's field. What is not UTF-8 becomes U+FFFD. Allocates. */
export function decodeName(bytes: Uint8Array, start: number, end: number): string {
  return decodeUtf8(bytes, start, textEnd(bytes, start, end));
}

/** Copies a name to the start of `text`, with "?" for what is not UTF-8. Returns its length. */
export function writeNameText(
  bytes: Uint8Array,
  start: number,
  end: number,
  text: Uint8Array,
): number {
  const length = copy(bytes, start, textEnd(bytes, start, end), text, 0);
  for (let at = 0; at < length;) {
    const next = at + Math.max(1, Math.clz32(~text[at] << 24));
    const valid = next <= length && isUtf8(text, at, next);
    if (!valid) text[at] = QUESTION_MARK;
    at = valid ? next : at + 1;
  }
  return length;
}
