// Where the parts of a message lie. An object is named by the offset of its descriptor. Only
// `checkStructure` and `measureMessage` take untrusted bytes; the rest take what they have passed.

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

/**
 * Like `checkStructure`, with the two endings that §4 also allows. FF bytes after the last group
 * are unprogrammed memory, and are left out. A zero byte halts parsing even in a group, and is
 * then the last byte of the message.
 */
export function measureMessage(bytes: Uint8Array, start: number, end: number): number {
  const result = checkStructure(bytes, start, end);
  if (result !== Flaw.unclosed && result !== Flaw.unopened) return result;
  let at = start;
  if (result === Flaw.unclosed) {
    while (at < end && bytes[at] !== HALT) at = stepOver(bytes, at);
    return at < end ? at + 1 : result;
  }
  while (bytes[at] !== GROUP_END) at = objectEnd(bytes, at);
  const padding = at;
  while (at < end && bytes[at] === GROUP_END) at++;
  return padding > start && (at === end || bytes[at] === HALT) ? padding : result;
}

/** A copy of a message without its padding, and with an end for each group that a zero halts. */
export function completeMessage(message: Uint8Array): Uint8Array {
  const end = measureMessage(message, 0, message.length);
  if (end < 0) return message;
  let depth = 0;
  let at = 0;
  for (; at < end && message[at] !== HALT; at = stepOver(message, at)) {
    if (isGroup(message[at])) depth += message[at] === GROUP_END ? -1 : 1;
  }
  const complete = new Uint8Array(at + depth).fill(GROUP_END);
  complete.set(message.subarray(0, at));
  return complete;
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

/** Where a group's end marker is, or the zero byte that halts it. */
export function contentsEnd(bytes: Uint8Array, group: number): number {
  let depth = 1;
  let at = group + GROUP_HEADER;
  for (; bytes[at] !== HALT; at = stepOver(bytes, at)) {
    if (isGroup(bytes[at])) depth += bytes[at] === GROUP_END ? -1 : 1;
    if (depth === 0) break;
  }
  return at;
}

/** Past an object and all that it holds. For a group that is halted, that is the message's end. */
export function objectEnd(bytes: Uint8Array, at: number): number {
  return isGroup(bytes[at]) ? contentsEnd(bytes, at) + 1 : dataEnd(bytes, at);
}

/** The first object with this descriptor that stands directly in a group, or `NONE`. */
export function findObject(bytes: Uint8Array, group: number, descriptor: number): number {
  const end = contentsEnd(bytes, group);
  for (let at = group + GROUP_HEADER; at < end; at = objectEnd(bytes, at)) {
    if (descriptorAt(bytes, at) === descriptor) return at;
  }
  return NONE;
}
