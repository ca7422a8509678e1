// The walk through Glow: BER, with each item looked up in a grammar, and the path kept up to date.

import { scanBer } from "./ber.ts";
import { CHOICE_ROWS, DEEPER, Grammar, NO_NUMBER, OWN_PART, PART_BITS } from "./constants.ts";
import { PART_MASK, ROW_BYTES, RuleByte, Scan, ScanFault, Token, Universal } from "./constants.ts";
import { UNKNOWN_PART } from "./constants.ts";
import { readOid } from "./oid.ts";

function fail(state: Int32Array, fault: number): number {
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
          if (depth >= path.length) return fail(state, ScanFault.tooDeep);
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
          if (!isSound) return fail(state, ScanFault.path);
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
