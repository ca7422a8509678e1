// The groups around a message's contents: Error Control (§10), then the parse-able group (§12),
// and first inside that, Acknowledgment and Validate (§7.1).

import { NONE } from "../../bytes/bit-set.ts";
import { crc16 } from "../../onewire/codec/crc.ts";
import { GROUP_END, HALT, isGroup } from "./descriptor.ts";
import { Data, Group } from "./descriptors.ts";
import { readUnsigned, writeInteger } from "./formats.ts";
import { contentsEnd, DATA_HEADER, dataEnd, dataLength, descriptorAt } from "./layout.ts";
import { findObject, GROUP_HEADER, measureMessage, objectEnd } from "./layout.ts";
import type { MessageWriter } from "./writer.ts";

const CRC_BYTES = 2;
const CRC_AT = GROUP_HEADER + DATA_HEADER;
const ERROR_CONTROL_BYTES = CRC_AT + CRC_BYTES + 1;
const EPOCH_BYTES = 3;

/**
 * A message's number is its sequence number, with its epoch above that. This is added if it has
 * no epoch, as from a peer that knows only the document.
 */
export const NO_EPOCH = 2 ** 32;

export function hasEpoch(number: number): boolean {
  return number < NO_EPOCH;
}

/** The number in a data object that stands in `group`, or `NONE` if it is missing or too long. */
export function findUnsigned(
  bytes: Uint8Array,
  group: number,
  descriptor: number,
  maxBytes: number,
): number {
  const at = findObject(bytes, group, descriptor);
  if (at === NONE || dataLength(bytes, at) === 0 || dataLength(bytes, at) > maxBytes) return NONE;
  return readUnsigned(descriptor, bytes, at + DATA_HEADER, dataEnd(bytes, at));
}

export function startsWith(bytes: Uint8Array, at: number, end: number, group: number): boolean {
  return at + GROUP_HEADER <= end && descriptorAt(bytes, at) === group;
}

/** Where the parse-able group of a well-formed message starts, or `NONE`. */
export function findParseable(bytes: Uint8Array, start: number, end: number): number {
  const at = startsWith(bytes, start, end, Group.errorControl) ? objectEnd(bytes, start) : start;
  return startsWith(bytes, at, end, Group.parseable) ? at : NONE;
}

/** The end of a message that is well formed and marked as parse-able, or `NONE`. */
export function checkEnvelope(bytes: Uint8Array, start: number, limit: number): number {
  const end = measureMessage(bytes, start, limit);
  return end >= 0 && findParseable(bytes, start, end) !== NONE ? end : NONE;
}

/** Past the end marker of the next group after the Error Control group at `group`, or `NONE`. */
function coverOf(bytes: Uint8Array, group: number, end: number): number {
  let at = objectEnd(bytes, group);
  while (at < end && bytes[at] !== HALT && !isGroup(bytes[at])) at = dataEnd(bytes, at);
  if (at >= end || bytes[at] === HALT || bytes[at] === GROUP_END) return NONE;
  const marker = contentsEnd(bytes, at);
  return bytes[marker] === GROUP_END ? marker + 1 : NONE;
}

/** Whether the Error Control group at `group` holds the CRC of what it covers. */
export function passesErrorControl(bytes: Uint8Array, group: number, end: number): boolean {
  const cover = coverOf(bytes, group, end);
  const expected = findUnsigned(bytes, group, Data.crc16, CRC_BYTES);
  return cover !== NONE && expected === crc16(0, bytes, objectEnd(bytes, group), cover);
}

/** The end of what may be parsed. A message that starts with Error Control ends with its cover. */
export function coveredEnd(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at !== NONE && startsWith(bytes, at, end, Group.errorControl))
    at = coverOf(bytes, at, end);
  // An Error Control that covers nothing fails when it is parsed, which ends the message there.
  return at === start || at === NONE ? end : at;
}

/** Starts a message in an empty writer. */
export function openEnvelope(writer: MessageWriter, errorControl: boolean): void {
  if (errorControl) writer.group(Group.errorControl).integer(Data.crc16, 0, CRC_BYTES).close();
  writer.group(Group.parseable);
}

export function closeEnvelope(writer: MessageWriter): void {
  const { bytes, length } = writer.close();
  if (!startsWith(bytes, 0, length, Group.errorControl)) return;
  const sum = crc16(0, bytes, ERROR_CONTROL_BYTES, length);
  writeInteger(Data.crc16, sum, bytes, CRC_AT, CRC_AT + CRC_BYTES);
}

function sequenceOf(group: number): number {
  return group === Group.validate ? Data.transmitSequenceNumber : Data.receivedSequenceNumber;
}

/** Adds a Validate or an Acknowledgment group. */
export function writeNumber(writer: MessageWriter, group: number, number: number): void {
  writer.group(group).integer(sequenceOf(group), number & 0xff, 1);
  if (hasEpoch(number)) writer.integer(Data.sequenceEpoch, number >>> 8, EPOCH_BYTES);
  writer.close();
}

/** The number in the Validate or Acknowledgment group at `group`, or `NONE`. */
export function readNumber(bytes: Uint8Array, group: number): number {
  const sequence = findUnsigned(bytes, group, sequenceOf(descriptorAt(bytes, group)), 1);
  if (sequence === NONE) return NONE;
  const epoch = findUnsigned(bytes, group, Data.sequenceEpoch, EPOCH_BYTES);
  return sequence + (epoch === NONE ? NO_EPOCH : epoch * 256);
}

/** A peer that knows no epochs acknowledges the sequence number alone. */
export function acknowledges(acknowledged: number, sent: number): boolean {
  return hasEpoch(acknowledged) ? acknowledged === sent : (acknowledged & 0xff) === (sent & 0xff);
}
