const QUESTION_MARK = 0x3f;

/** How many bytes of `source[start, end)` have all of `mask` equal to `bits`. */
export function countMatching(
  source: Uint8Array,
  start: number,
  end: number,
  mask: number,
  bits: number,
): number {
  let count = 0;
  for (let index = start; index < end; index++) {
    if ((source[index] & mask) === bits) count++;
  }
  return count;
}

/** Writes Latin-1 as UTF-8, one byte longer for each byte from 0x80 up, and returns the end. */
export function widenLatin1(
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): number {
  for (let index = start; index < end; index++) {
    const byte = source[index];
    if (byte >= 0x80) target[at++] = 0xc0 | (byte >> 6);
    target[at++] = byte >= 0x80 ? 0x80 | (byte & 0x3f) : byte;
  }
  return at;
}

/** Turns UTF-8 into Latin-1 in place, with "?" for what that lacks, and returns the new end. */
export function narrowToLatin1(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  for (let index = start; index < end; index++) {
    const byte = bytes[index];
    if (byte < 0x80) bytes[at++] = byte;
    else if (byte >> 1 === 0xc2 >> 1 && index + 1 < end) {
      bytes[at++] = (byte << 6) | (bytes[++index] & 0x3f);
    } else if (byte >= 0xc0) bytes[at++] = QUESTION_MARK;
  }
  return at;
}
