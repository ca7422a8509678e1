import { isUtf8 } from "../../bytes/utf8.ts";

const SLASH = 0x2f;
const UNDERSCORE = 0x5f;
const SPACE = 0x20;
const DELETE = 0x7f;
const LOWER_CASE = 0x20;
const LOWER_A = 0x61;
const LOWER_Z = 0x7a;

export const IDENTIFIER_RULE =
  'a name starts with an ASCII letter or "_", and holds no "/" or control character';

/** Whether UTF-8 text can name an element. The rule is that of Ember+, the strictest protocol. */
export function isIdentifier(bytes: Uint8Array, start: number, end: number): boolean {
  if (start === end) return false;
  const letter = bytes[start] | LOWER_CASE;
  if (bytes[start] !== UNDERSCORE && (letter < LOWER_A || letter > LOWER_Z)) return false;
  for (let index = start; index < end; index++) {
    if (bytes[index] === SLASH || bytes[index] < SPACE || bytes[index] === DELETE) return false;
  }
  return isUtf8(bytes, start, end);
}
