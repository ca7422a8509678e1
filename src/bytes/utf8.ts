const REPLACEMENT = 0xfffd;
const MALFORMED = -1;

/** By the length of a sequence, the smallest code point that it may hold. */
const SMALLEST = Object.freeze([0, 0, 0x80, 0x800, 0x10000]);

/** `text.charCodeAt()` and `text.length` box the string on XS. Past the end this gives NaN. */
function unitAt(text: string, index: number): number {
  return String.prototype.charCodeAt.call(text, index);
}

function sizeOf(codePoint: number): number {
  if (codePoint < 0x80) return 1;
  if (codePoint < 0x800) return 2;
  return codePoint < 0x10000 ? 3 : 4;
}

function isSurrogate(codePoint: number): boolean {
  return codePoint >= 0xd800 && codePoint <= 0xdfff;
}

/**
 * Writes `text` into `target[start, end)` without allocating. Returns where it ends, or -1 if it
 * does not fit. A lone surrogate becomes U+FFFD.
 */
export function writeUtf8(text: string, target: Uint8Array, start: number, end: number): number {
  let at = start;
  for (let index = 0; ; index++) {
    let codePoint = unitAt(text, index);
    if (Number.isNaN(codePoint)) return at;
    if (isSurrogate(codePoint)) {
      const trail = unitAt(text, index + 1);
      const paired = codePoint < 0xdc00 && trail >= 0xdc00 && trail <= 0xdfff;
      codePoint = paired ? 0x10000 + ((codePoint & 0x3ff) << 10) + (trail & 0x3ff) : REPLACEMENT;
      if (paired) index++;
    }
    const size = sizeOf(codePoint);
    if (at + size > end) return -1;
    let shift = 6 * (size - 1);
    target[at++] = size === 1 ? codePoint : (0xff00 >> size) | (codePoint >> shift);
    for (shift -= 6; shift >= 0; shift -= 6) {
      target[at++] = 0x80 | ((codePoint >> shift) & 0x3f);
    }
  }
}

/** Allocates the UTF-8 form of `text`. */
export function encodeUtf8(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length * 4);
  return bytes.slice(0, writeUtf8(text, bytes, 0, bytes.length));
}

function codePointAt(bytes: Uint8Array, start: number, end: number): number {
  const lead = bytes[start];
  if (lead < 0x80) return lead;
  const size = Math.clz32(~lead << 24);
  if (size < 2 || size > 4 || start + size > end) return MALFORMED;
  let codePoint = lead & (0x7f >> size);
  for (let index = start + 1; index < start + size; index++) {
    if ((bytes[index] & 0xc0) !== 0x80) return MALFORMED;
    codePoint = (codePoint << 6) | (bytes[index] & 0x3f);
  }
  const legal = codePoint >= SMALLEST[size] && codePoint <= 0x10ffff && !isSurrogate(codePoint);
  return legal ? codePoint : MALFORMED;
}

export function isUtf8(bytes: Uint8Array, start: number, end: number): boolean {
  for (let index = start; index < end;) {
    const codePoint = codePointAt(bytes, index, end);
    if (codePoint === MALFORMED) return false;
    index += sizeOf(codePoint);
  }
  return true;
}

/** Allocates a string. Each byte that belongs to no valid sequence becomes U+FFFD. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string {
  let text = "";
  for (let index = start; index < end;) {
    const codePoint = codePointAt(bytes, index, end);
    text += String.fromCodePoint(codePoint === MALFORMED ? REPLACEMENT : codePoint);
    index += codePoint === MALFORMED ? 1 : sizeOf(codePoint);
  }
  return text;
}
