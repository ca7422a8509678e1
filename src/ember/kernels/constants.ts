// What the kernels in both languages, and their callers, agree on. C has these from a header that
// `npm run generate` writes.

import type { Member } from "../../bytes/enumeration.ts";

// S101's byte stuffing

export const FIRST_RESERVED = 0xf8;
export const ESCAPE = 0xfd;
export const ESCAPE_FLIP = 0x20;

// BER. A tag is held as its first byte, which is all of it for every tag that Glow uses.

export const CLASS_BITS = 0xc0;
export const CONSTRUCTED = 0x20;
/** Also the number that stands for every tag from 31 up. */
export const NUMBER_BITS = 0x1f;

/** The length byte of a container that ends with two zero bytes. */
export const INDEFINITE = 0x80;

/** The types of X.690 that EmBER allows. */
export const Universal = Object.freeze({
  boolean: 1,
  integer: 2,
  octets: 4,
  null: 5,
  real: 9,
  string: 12,
  oid: 13,
  sequence: CONSTRUCTED | 16,
  set: CONSTRUCTED | 17,
});

/** In a RELATIVE-OID, the bit that says that a number goes on, and the bits of the number. */
export const CONTINUED = 0x80;
export const GROUP_BITS = 0x7f;
export const MALFORMED = -1;

/** The bits of a REAL's first byte. */
export const BINARY = 0x80;
export const NEGATIVE = 0x40;
export const BASE_BITS = 0x30;
export const EXPONENT_SIZE_BITS = 0x03;

/** X.690 §8.5.9: first bytes that are a whole value. NaN lies between the last two. */
export const PLUS_INFINITY = 0x40;
export const MINUS_INFINITY = 0x41;
export const MINUS_ZERO = 0x43;

/** The exponents with which IEEE 754 marks what is not finite, and what is subnormal. */
export const NOT_FINITE = 1024;
export const SUBNORMAL = -1023;
export const FRACTION_BITS = 52;
export const MAX_MANTISSA_BYTES = 16;

// The scan

/** What a reader has come to. */
export const Token = Object.freeze({
  /** All that was written has been read. */
  more: 0,
  /** A container opens. */
  begin: 1,
  value: 2,
  /** A value that is too long, or not of a type that fits. It is passed over. */
  unreadable: 3,
  /** A container closes. */
  end: 4,
  /** The message is broken. Nothing more is read until `reset`. */
  fault: 5,
});
export type Token = Member<typeof Token>;

/** Why a scan stopped for good. */
export const ScanFault = Object.freeze({ encoding: 6, overrun: 7, tooDeep: 8, path: 9 });

/** The words of a scan's state. A scan starts with all before `place` at 0. */
export const Scan = Object.freeze({
  /** What is unread lies in `bytes[at, filled)`. While a value is passed over, `at` is ahead. */
  at: 0,
  filled: 1,
  /** The offset in the message of `bytes[0]`. */
  origin: 2,
  /** The word at which the record of the innermost open TLV starts, counted from `records`. */
  top: 3,
  fault: 4,
  /** Where the contents of the latest value start. They end at `at`. */
  start: 5,
  /** For Glow: how many numbers the path of the latest token has. */
  depth: 6,
  /** The part of the innermost open container, with the depth within it above that. */
  place: 7,
  skipped: 8,
  /** A bit for each part whose begin, end or own values are not reported. */
  mutedBegins: 9,
  mutedEnds: 10,
  mutedValues: 11,
  opensPrimitiveTags: 12,
  /** How many ends of contents have been passed over in containers of definite length. */
  slips: 13,
  /**
   * Two words for the message and two for each open TLV: the offset of its end, then its tag if
   * that is an outer one, or else the caller's note above a byte of 0.
   */
  records: 14,
});

/** The end of a container of indefinite length, and so the limit of a message's size. */
export const UNBOUNDED = 0x7fffffff;

/** Six bytes of tag and nine of length, which is more than any peer pads them to. */
export const MAX_HEADER_BYTES = 15;

/** In a path, the place of an element that has not given its number. */
export const NO_NUMBER = -1;

// The layout of the table that drives the kernel `scanGlow`.

/** Each part has a row that gives, by outer tag, the number of a rule or 0. */
export const ROW_BYTES = 256;
export const PART_BITS = 5;
export const PART_MASK = (1 << PART_BITS) - 1;

/** The part of an item whose tag is not known, and of all within it. */
export const UNKNOWN_PART = 0;

/** Where a rule keeps what. */
export const RuleByte = Object.freeze({
  field: 0,
  /** For the field that gives an element its place, what it is called if it holds a path. */
  pathField: 1,
  /** A bit for each primitive type that it may hold, in two bytes. */
  primitives: 2,
  /** The row of `choices` that gives, by inner tag, the part that it holds. */
  choices: 4,
  /** What `OWN_PART` in that row stands for. */
  part: 5,
  end: 8,
});

export const OWN_PART = 0xff;
/** Beside a part, this says that it takes a place in the tree, one level further down. */
export const DEEPER = 0x40;

export const CHOICE_ROWS = 8;

const rules = (PART_MASK + 1) * ROW_BYTES;
const choices = rules + 256 * RuleByte.end;

/** Where the sections after the parts' rows start. */
export const Grammar = Object.freeze({ rules, choices, end: choices + CHOICE_ROWS * ROW_BYTES });
