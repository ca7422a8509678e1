// What the kernels that scan BER and Glow, and their callers, agree on. kernel-ber.h repeats it.

import type { Member } from "../../bytes/enumeration.ts";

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
  /**
   * Two words for the message and two for each open TLV: the offset of its end, then its tag if
   * that is an outer one, or else the caller's note above a byte of 0.
   */
  records: 13,
});

/** The end of a container of indefinite length, and so the limit of a message's size. */
export const UNBOUNDED = 0x7fffffff;

/** Six bytes of tag and nine of length, which is more than any peer pads them to. */
export const MAX_HEADER_BYTES = 15;
