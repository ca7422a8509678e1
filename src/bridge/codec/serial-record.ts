// §11: on a serial line each message is one TMEX record, whose pointer is a sequence number.

import { copy } from "../../bytes/kernels/copy.ts";
import { BAD_RECORD, checkRecord, RECORD_DATA, RECORD_OVERHEAD } from "../../onewire/codec/tmex.ts";
import { sealRecord } from "../../onewire/codec/tmex.ts";
import { Group } from "./descriptors.ts";
import { descriptorAt, GROUP_HEADER } from "./layout.ts";

export const MAX_SERIAL_MESSAGE_BYTES = 252;
/** A line has no pages, so every CRC starts as that of page 0 does. */
const SEED = 0;

export const NOISE = BAD_RECORD;
export const INCOMPLETE = -2;

/**
 * The size of the message in the record that starts `bytes[at, end)`, or `INCOMPLETE`, or `NOISE`
 * if none starts there. Noise rarely begins as a message must, so it seldom costs a CRC or a wait.
 */
export function measureRecord(bytes: Uint8Array, at: number, end: number): number {
  if (at + RECORD_DATA + GROUP_HEADER > end) return INCOMPLETE;
  const size = bytes[at] - 1;
  const first = descriptorAt(bytes, at + RECORD_DATA);
  if (first !== Group.parseable && first !== Group.errorControl) return NOISE;
  if (size > MAX_SERIAL_MESSAGE_BYTES) return NOISE;
  return at + size + RECORD_OVERHEAD > end ? INCOMPLETE : checkRecord(bytes, at, end, SEED);
}

/** Writes `message[start, end)` as a record at `target[at]`, and returns the record's end. */
export function writeRecord(
  message: Uint8Array,
  start: number,
  end: number,
  sequence: number,
  target: Uint8Array,
  at: number,
): number {
  copy(message, start, end, target, at + RECORD_DATA);
  return sealRecord(target, at, end - start, sequence & 0xff, SEED);
}
