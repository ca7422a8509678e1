// The byte stuffing of S101: a byte from 0xF8 up travels as 0xFD and itself with bit 5 flipped.

import { areApart, viewOf, WORTH_A_VIEW } from "../../bytes/words.ts";
import { ESCAPE, ESCAPE_FLIP, FIRST_RESERVED } from "./constants.ts";

/** Whether none of the four bytes is reserved. */
function isPlain(word: number): boolean {
  return (((word & 0x7f7f7f7f) + 0x08080808) & word & 0x80808080) === 0;
}

function wordsOf(bytes: Uint8Array, start: number, end: number): DataView | undefined {
  const repays = end - start >= WORTH_A_VIEW && start >= 0 && end <= bytes.length;
  return repays ? viewOf(bytes) : undefined;
}

/** How many bytes from `start` are plain, in whole words, and short of the last before `end`. */
function countPlain(words: DataView, start: number, end: number): number {
  let index = start;
  while (index + 4 < end && isPlain(words.getInt32(index, true))) index += 4;
  return index - start;
}

/** Like `countPlain`, and copies those bytes. */
function copyPlain(from: DataView, start: number, end: number, to: DataView, at: number): number {
  let index = start;
  for (; index + 4 < end; index += 4, at += 4) {
    const word = from.getInt32(index, true);
    if (!isPlain(word)) break;
    to.setInt32(at, word, true);
  }
  return index - start;
}

/** Escapes `source[start, end)` into `target` at `at`, and returns its end there. */
export function escape(
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): number {
  const from = wordsOf(source, start, end);
  const to = from && at >= 0 && areApart(source, target) && viewOf(target);
  for (let index = start; index < end; index++) {
    const count = to
      ? copyPlain(from, index, Math.min(end, index + target.length - at), to, at)
      : 0;
    index += count;
    at += count;
    const byte = source[index];
    if (byte >= FIRST_RESERVED) {
      target[at++] = ESCAPE;
      target[at++] = byte ^ ESCAPE_FLIP;
    } else {
      target[at++] = byte;
    }
  }
  return at;
}

/** The end of the longest start of `source[start, end)` that takes at most `room` once escaped. */
export function escapable(source: Uint8Array, start: number, end: number, room: number): number {
  const words = wordsOf(source, start, end);
  for (let index = start; index < end; index++) {
    const count = words ? countPlain(words, index, Math.min(end, index + room)) : 0;
    index += count;
    room -= count;
    room -= source[index] >= FIRST_RESERVED ? 2 : 1;
    if (room < 0) return index;
  }
  return end;
}

/** Undoes `escape`, and returns the end in `target`. An escape with nothing after it is dropped. */
export function unescape(
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): number {
  const from = wordsOf(source, start, end);
  const to = from && at >= 0 && areApart(source, target) && viewOf(target);
  for (let index = start; index < end; index++) {
    const count = to
      ? copyPlain(from, index, Math.min(end, index + target.length - at), to, at)
      : 0;
    index += count;
    at += count;
    const byte = source[index];
    if (byte !== ESCAPE) target[at++] = byte;
    else if (++index < end) target[at++] = source[index] ^ ESCAPE_FLIP;
  }
  return at;
}

/** Where the first reserved byte other than the escape lies in `bytes[start, end)`, or `end`. */
export function findDelimiter(bytes: Uint8Array, start: number, end: number): number {
  const words = wordsOf(bytes, start, end);
  for (let index = start; index < end; index++) {
    if (words) index += countPlain(words, index, end);
    const byte = bytes[index];
    if (byte >= FIRST_RESERVED && byte !== ESCAPE) return index;
  }
  return end;
}
