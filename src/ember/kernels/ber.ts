// The walk through EmBER, in which every item has two tags: an outer one that says what it means,
// and an inner one that says what it is. `constants.ts` describes the state.

import { copy } from "../../bytes/kernels/copy.ts";
import { CLASS_BITS, CONSTRUCTED, INDEFINITE, MAX_HEADER_BYTES, NUMBER_BITS } from "./constants.ts";
import { Scan, ScanFault, Token, UNBOUNDED } from "./constants.ts";

/** The length of a container that ends with two zero bytes. */
const OPEN = -1;

function isSound(bytes: Uint8Array, state: Int32Array): boolean {
  const filled = state[Scan.filled];
  const top = state[Scan.top];
  const inBytes = state[Scan.at] >= 0 && filled >= 0 && filled <= bytes.length;
  return inBytes && top >= 0 && (top & 1) === 0 && Scan.records + top + 2 <= state.length;
}

/**
 * Drops what has been read from `bytes`, and adds what there is room for of `source[start, end)`.
 * Returns how much it took, which is 0 if the state is not one that a scan can have left.
 */
export function feedBer(
  source: Uint8Array,
  start: number,
  end: number,
  bytes: Uint8Array,
  state: Int32Array,
): number {
  if (!isSound(bytes, state) || end < start) return 0;
  const at = state[Scan.at];
  const filled = state[Scan.filled];
  const passed = Math.min(Math.max(at - filled, 0), end - start);
  const kept = copy(bytes, at, filled, bytes, 0);
  const count = Math.min(end - start - passed, bytes.length - kept);
  copy(source, start + passed, start + passed + count, bytes, kept);
  const dropped = filled - kept + passed;
  state[Scan.origin] += dropped;
  state[Scan.at] = at - dropped;
  state[Scan.filled] = kept + count;
  return passed + count;
}

/** Where a tag of several bytes ends: past `filled` if it is cut short, or at 0 if too long. */
function tagEnd(bytes: Uint8Array, start: number, filled: number): number {
  for (let at = start + 1; at + 1 < start + MAX_HEADER_BYTES; at++) {
    if (at + 1 >= filled) return filled + 1;
    if (bytes[at] < 0x80) return at + 1;
  }
  return 0;
}

/** Such a tag as one byte, in which 31 stands for every number from there up. */
function tagOf(bytes: Uint8Array, start: number, end: number): number {
  let number = 0;
  for (let at = start + 1; at < end; at++) {
    number = Math.min((number << 7) | (bytes[at] & 0x7f), NUMBER_BITS);
  }
  return (bytes[start] & ~NUMBER_BITS) | number;
}

function longLengthOf(bytes: Uint8Array, start: number, end: number): number {
  let length = 0;
  for (let at = start; at < end; at++) length = Math.min(length * 256 + bytes[at], UNBOUNDED);
  return length;
}

function leave(state: Int32Array, at: number, record: number, result: number): number {
  state[Scan.at] = at;
  state[Scan.top] = record - Scan.records;
  return result;
}

function fail(state: Int32Array, at: number, record: number, fault: number): number {
  state[Scan.fault] = fault;
  return leave(state, at, record, Token.fault);
}

/**
 * Reads on to the next token, which is the lowest byte of the result. Above it are the item's outer
 * tag and then its inner one, or for the end of a container the `note` that was given at its begin.
 */
export function scanBer(bytes: Uint8Array, state: Int32Array, note: number): number {
  if (!isSound(bytes, state) || state[Scan.fault] !== 0) return Token.fault;
  const filled = state[Scan.filled];
  const origin = state[Scan.origin];
  let at = state[Scan.at];
  let record = Scan.records + state[Scan.top];

  while (at <= filled) {
    const end = state[record];
    const marks = state[record + 1];
    const tag = marks & 0xff;
    const isOutermost = record === Scan.records;
    if (at + origin >= end) {
      if (at + origin > end || isOutermost) return fail(state, at, record, ScanFault.overrun);
      record -= 2;
      if (tag === 0) return leave(state, at, record, marks | Token.end);
      continue;
    }

    let start = at + 2;
    if (start > filled) break;
    let type = bytes[at];
    let length = bytes[at + 1];
    if ((type & NUMBER_BITS) === NUMBER_BITS) {
      start = tagEnd(bytes, at, filled) + 1;
      if (start === 1) return fail(state, at, record, ScanFault.encoding);
      if (start > filled) break;
      type = tagOf(bytes, at, start - 1);
      length = bytes[start - 1];
    }
    if (length === INDEFINITE) {
      length = OPEN;
    } else if (length > INDEFINITE) {
      const digits = start;
      start += length - INDEFINITE;
      if (start > at + MAX_HEADER_BYTES) return fail(state, at, record, ScanFault.encoding);
      if (start > filled) break;
      length = longLengthOf(bytes, digits, start);
    }
    if (start + length > end - origin) return fail(state, at, record, ScanFault.overrun);

    const isOuter = tag === 0 && (type & CLASS_BITS) !== 0;
    if (isOuter && state[Scan.opensPrimitiveTags] !== 0) type |= CONSTRUCTED;
    const tags = (tag << 8) | (type << 16);
    if ((type & CONSTRUCTED) !== 0) {
      if (record + 4 > state.length) return fail(state, at, record, ScanFault.tooDeep);
      record += 2;
      state[record] = length === OPEN ? UNBOUNDED : origin + start + length;
      state[record + 1] = isOuter ? type : note << 8;
      at = start;
      if (!isOuter) return leave(state, at, record, tags | Token.begin);
    } else if (type === 0) {
      const isOpen = !isOutermost && end === UNBOUNDED;
      if (length !== 0 || !isOpen) return fail(state, at, record, ScanFault.encoding);
      record -= 2;
      at = start;
      if (tag === 0) return leave(state, at, record, marks | Token.end);
    } else {
      if (length === OPEN) return fail(state, at, record, ScanFault.encoding);
      const fits = length <= bytes.length - MAX_HEADER_BYTES;
      if (fits && start + length > filled) break;
      state[Scan.start] = start;
      return leave(state, start + length, record, tags | (fits ? Token.value : Token.unreadable));
    }
  }
  return leave(state, at, record, Token.more);
}
