// What the kernels of `kernels/ber.ts` and their callers agree on. kernel-ber.c repeats it.

import type { Member } from "./enumeration.ts";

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
export const ScanFault = Object.freeze({ encoding: 6, overrun: 7, tooDeep: 8 });

/** The words of a scan's state. A scan starts with all before `opensPrimitiveTags` at 0. */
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
  opensPrimitiveTags: 6,
  /**
   * Two words for the message and two for each open TLV: the offset of its end, then its tag if
   * that is an outer one, or else the caller's note above a byte of 0.
   */
  records: 7,
});

/** The end of a container of indefinite length, and so the limit of a message's size. */
export const UNBOUNDED = 0x7fffffff;

/** Six bytes of tag and nine of length, which is more than any peer pads them to. */
export const MAX_HEADER_BYTES = 15;
