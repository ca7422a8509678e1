// The walk through a message: BER, and Glow on top of that. `constants.ts` describes its state.

import { copy } from "../../bytes/kernels/copy.ts";
import { CHOICE_ROWS, CLASS_BITS, CONSTRUCTED, CONTINUED, DEEPER, Grammar } from "./constants.ts";
import { GROUP_BITS, INDEFINITE, MALFORMED, MAX_HEADER_BYTES, NO_NUMBER } from "./constants.ts";
import { NUMBER_BITS, OWN_PART, PART_BITS, PART_MASK, ROW_BYTES, RuleByte } from "./constants.ts";
import { Scan, ScanFault, Token, UNBOUNDED, Universal, UNKNOWN_PART } from "./constants.ts";

/**
 * Reads a RELATIVE-OID into `numbers`, and returns how many there are. Returns -1 if they are
 * malformed or too many, or would change one of the first `kept`.
 */
export function readOid(
  bytes: Uint8Array,
  start: number,
  end: number,
  numbers: Int32Array,
  kept = 0,
): number {
  if (start < end && (start < 0 || end > bytes.length)) return MALFORMED;
  let count = 0;
  let number = 0;
  let byte = 0;
  for (let index = start; index < end; index++) {
    if (number >> 24 !== 0 || count === numbers.length) return MALFORMED;
    byte = bytes[index];
    number = (number << 7) | (byte & GROUP_BITS);
    if (byte < CONTINUED) {
      if (count < kept && numbers[count] !== number) return MALFORMED;
      numbers[count++] = number;
      number = 0;
    }
  }
  return byte < CONTINUED ? count : MALFORMED;
}

// The walk through EmBER, in which every item has two tags: an outer one that says what it means,
// and an inner one that says what it is.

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
      if (length !== 0 || isOutermost) return fail(state, at, record, ScanFault.encoding);
      const isDefinite = end !== UNBOUNDED;
      // Some peers give a length and an end of contents too. Anywhere but last it has no meaning.
      if (isDefinite && origin + start !== end) return fail(state, at, record, ScanFault.encoding);
      if (isDefinite) state[Scan.slips]++;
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

// The walk through Glow: BER, with each item looked up in a grammar, and the path kept up to date.

function giveUp(state: Int32Array, fault: number): number {
  state[Scan.fault] = fault;
  return Token.fault;
}

/** Reads an INTEGER of 32 bits into `path[index]`, unless that is one of the first `kept`. */
function readNumber(
  bytes: Uint8Array,
  start: number,
  end: number,
  path: Int32Array,
  index: number,
  kept: number,
): boolean {
  let number = (bytes[start] << 24) >> 24;
  for (let at = start + 1; at < end; at++) {
    if (number >> 23 !== number >> 31) return false;
    number = (number << 8) | bytes[at];
  }
  if (start < end && index >= kept) path[index] = number;
  return start < end;
}

/** Reads an element's number or path. Which it is follows from the value, not from the tag. */
function readPlace(bytes: Uint8Array, state: Int32Array, type: number, path: Int32Array): boolean {
  const start = state[Scan.start];
  const end = state[Scan.at];
  const place = state[Scan.place];
  // The element's note, in the record before that of the value's outer tag, is its parent's place.
  const inherited = state[Scan.records + state[Scan.top] - 1] >> (8 + PART_BITS);
  if (type === Universal.integer) {
    return readNumber(bytes, start, end, path, (place >> PART_BITS) - 1, inherited);
  }
  // Only the root may hold qualified elements. Deeper down they are taken if they keep to their
  // parent's path, which its other children still need.
  const depth = type === Universal.oid ? readOid(bytes, start, end, path, inherited) : -1;
  if (depth < 0 || depth < inherited) return false;
  state[Scan.place] = (place & PART_MASK) | (depth << PART_BITS);
  return true;
}

/**
 * Reads on to the next token that is known and not muted. From its lowest byte up, the result holds
 * the token with the part above it, the field, the item's inner tag and the number of the rule.
 */
export function scanGlow(
  bytes: Uint8Array,
  state: Int32Array,
  grammar: Uint8Array,
  path: Int32Array,
): number {
  if (grammar.length !== Grammar.end) return Token.fault;
  for (;;) {
    let place = state[Scan.place];
    const item = scanBer(bytes, state, place);
    let token = item & 0xff;
    if (token === Token.fault) return token;
    let muted = 0;
    let found = 0;

    if (token === Token.end) {
      state[Scan.place] = item >> 8;
      muted = state[Scan.mutedEnds] | (1 << UNKNOWN_PART);
    } else if (token !== Token.more) {
      const type = item >> 16;
      const number = grammar[(place & PART_MASK) * ROW_BYTES + ((item >> 8) & 0xff)];
      const rule = Grammar.rules + number * RuleByte.end;
      let field = grammar[rule + RuleByte.field];
      let inner = UNKNOWN_PART;
      if (token === Token.begin) {
        const row = grammar[rule + RuleByte.choices] % CHOICE_ROWS;
        inner = grammar[Grammar.choices + row * ROW_BYTES + type];
        if (inner === OWN_PART) inner = grammar[rule + RuleByte.part];
      }
      if (token === Token.begin ? inner === UNKNOWN_PART : number === 0) {
        if ((place & PART_MASK) !== UNKNOWN_PART) state[Scan.skipped]++;
        if (token === Token.begin) state[Scan.place] = place & ~PART_MASK;
        continue;
      }

      if (token === Token.begin) {
        let depth = place >> PART_BITS;
        if ((inner & DEEPER) !== 0) {
          if (depth >= path.length) return giveUp(state, ScanFault.tooDeep);
          path[depth++] = NO_NUMBER;
        }
        place = state[Scan.place] = (inner & PART_MASK) | (depth << PART_BITS);
        muted = state[Scan.mutedBegins];
      } else {
        const low = grammar[rule + RuleByte.primitives];
        const primitives = low | (grammar[rule + RuleByte.primitives + 1] << 8);
        const pathField = grammar[rule + RuleByte.pathField];
        if (pathField !== 0) {
          const isSound = token === Token.value && readPlace(bytes, state, type, path);
          if (!isSound) return giveUp(state, ScanFault.path);
          if (type === Universal.oid) field = pathField;
          place = state[Scan.place];
        } else if (type >= 16 || ((primitives >> type) & 1) === 0) {
          token = Token.unreadable;
        }
        muted = state[Scan.mutedValues];
      }
      found = (field << 8) | (type << 16) | (number << 24);
    }

    const part = place & PART_MASK;
    if (((muted >> part) & 1) === 0) {
      state[Scan.depth] = place >> PART_BITS;
      return token | (part << 3) | found;
    }
  }
}
