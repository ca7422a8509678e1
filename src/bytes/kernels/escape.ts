// The byte stuffing of S101: a byte from 0xF8 up travels as 0xFD and itself with bit 5 flipped.

const FIRST_RESERVED = 0xf8;
const ESCAPE = 0xfd;
const FLIP = 0x20;

/** Escapes `source[start, end)` into `target` at `at`, and returns its end there. */
export function escape(
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): number {
  for (let index = start; index < end; index++) {
    const byte = source[index];
    if (byte >= FIRST_RESERVED) {
      target[at++] = ESCAPE;
      target[at++] = byte ^ FLIP;
    } else {
      target[at++] = byte;
    }
  }
  return at;
}

/** The end of the longest start of `source[start, end)` that takes at most `room` once escaped. */
export function escapable(source: Uint8Array, start: number, end: number, room: number): number {
  for (let index = start; index < end; index++) {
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
  for (let index = start; index < end; index++) {
    const byte = source[index];
    if (byte !== ESCAPE) target[at++] = byte;
    else if (++index < end) target[at++] = source[index] ^ FLIP;
  }
  return at;
}

/** Where the first reserved byte other than the escape lies in `bytes[start, end)`, or `end`. */
export function findDelimiter(bytes: Uint8Array, start: number, end: number): number {
  for (let index = start; index < end; index++) {
    const byte = bytes[index];
    if (byte >= FIRST_RESERVED && byte !== ESCAPE) return index;
  }
  return end;
}
