// Where the parts of a message lie. An object is named by the offset of its descriptor. Only
// `checkStructure` takes untrusted bytes; the rest take a message that it has passed.

import { NONE } from "../../bytes/bit-set.ts";
import type { Member } from "../../bytes/enumeration.ts";
import { GROUP_END, HALT, isGroup } from "./descriptor.ts";

/** A descriptor. */
export const GROUP_HEADER = 2;
/** A descriptor and a length. */
export const DATA_HEADER = 3;
export const MAX_DATA_BYTES = 255;
export const MAX_DEPTH = 16;

/** What `checkStructure` returns in place of the end of a message. */
export const Flaw = Object.freeze({ truncated: -1, unclosed: -2, unopened: -3, tooDeep: -4 });
export type Flaw = Member<typeof Flaw>;

/**
 * Returns where the message in `bytes[start, end)` ends, which is before a zero byte that stands
 * in place of a descriptor, or else a negative `Flaw`.
 */
export function checkStructure(bytes: Uint8Array, start: number, end: number): number {
  let depth = 0;
  let at = start;
  while (at < end && bytes[at] !== HALT) {
    if (bytes[at] === GROUP_END) {
      if (--depth < 0) return Flaw.unopened;
    } else if (isGroup(bytes[at])) {
      if (++depth > MAX_DEPTH) return Flaw.tooDeep;
    } else if (at + DATA_HEADER > end) {
      return Flaw.truncated;
    }
    at = stepOver(bytes, at);
  }
  if (at > end) return Flaw.truncated;
  return depth === 0 ? at : Flaw.unclosed;
}

export function descriptorAt(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}

export function dataLength(bytes: Uint8Array, at: number): number {
  return bytes[at + GROUP_HEADER];
}

export function dataEnd(bytes: Uint8Array, at: number): number {
  return at + DATA_HEADER + dataLength(bytes, at);
}

/** Past one data object, group header or end marker. */
export function stepOver(bytes: Uint8Array, at: number): number {
  if (bytes[at] === GROUP_END) return at + 1;
  return isGroup(bytes[at]) ? at + GROUP_HEADER : dataEnd(bytes, at);
}

/** Past an object and all that it holds. */
export function objectEnd(bytes: Uint8Array, start: number): number {
  let at = start;
  let depth = 0;
  do {
    if (isGroup(bytes[at])) depth += bytes[at] === GROUP_END ? -1 : 1;
    at = stepOver(bytes, at);
  } while (depth > 0);
  return at;
}

/** The first object with this descriptor that stands directly in a group, or `NONE`. */
export function findObject(bytes: Uint8Array, group: number, descriptor: number): number {
  for (let at = group + GROUP_HEADER; bytes[at] !== GROUP_END; at = objectEnd(bytes, at)) {
    if (descriptorAt(bytes, at) === descriptor) return at;
  }
  return NONE;
}
