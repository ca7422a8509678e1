import { crc16 } from "./crc.ts";

// A TMEX record: a length that counts the data and the pointer, the data, a continuation pointer,
// and a CRC16 that is seeded with the number of the page.

/** Where the data starts in a record. */
export const RECORD_DATA = 1;
export const RECORD_OVERHEAD = 4;
export const BAD_RECORD = -1;

/** Completes the record at `at`, whose `size` data bytes are in place. Returns its end. */
export function sealRecord(
  bytes: Uint8Array,
  at: number,
  size: number,
  pointer: number,
  seed: number,
): number {
  const pointerAt = at + RECORD_DATA + size;
  bytes[at] = size + 1;
  bytes[pointerAt] = pointer;
  const sum = crc16(seed, bytes, at, pointerAt + 1);
  bytes[pointerAt + 1] = sum;
  bytes[pointerAt + 2] = sum >> 8;
  return pointerAt + 3;
}

/** The number of data bytes in the record at the start of `bytes[at, end)`, or `BAD_RECORD`. */
export function checkRecord(bytes: Uint8Array, at: number, end: number, seed: number): number {
  const size = bytes[at] - 1;
  if (at >= end || size < 0 || at + size + RECORD_OVERHEAD > end) return BAD_RECORD;
  const crcAt = at + RECORD_DATA + size + 1;
  const stored = bytes[crcAt] | (bytes[crcAt + 1] << 8);
  return stored === crc16(seed, bytes, at, crcAt) ? size : BAD_RECORD;
}

/** The continuation pointer of a good record: the next page, or 0 on the last. */
export function recordPointer(bytes: Uint8Array, at: number): number {
  return bytes[at + bytes[at]];
}
