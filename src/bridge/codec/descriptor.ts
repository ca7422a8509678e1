import type { Member } from "../../bytes/enumeration.ts";

// §4: a descriptor is 16 bits, low byte first. The low byte says what kind of object follows.

const GROUP_BIT = 0x80;
const FORMAT_BITS = 0x0f;

/** In place of a descriptor, these single bytes end a group and a message. */
export const GROUP_END = 0xff;
export const HALT = 0x00;
/** Starts a TMEX directory, so that no message may. */
const DIRECTORY_MARK = 0xaa;

/** §4.1: the format of a data object, from the low four bits of its descriptor. */
export const Format = Object.freeze({
  unknown: 0,
  bytes: 1,
  integer: 2,
  string: 3,
  serialNumber: 4,
  compressedSerialNumber: 5,
  dottedDecimal: 6,
  colonHex: 7,
  time: 8,
  boolean: 9,
  password: 10,
  networkInteger: 11,
});
export type Format = Member<typeof Format>;

/** Also takes the low byte alone. */
export function isGroup(descriptor: number): boolean {
  return (descriptor & GROUP_BIT) !== 0;
}

/** The four formats that §4.1 leaves undefined count as unknown. */
export function formatOf(descriptor: number): Format {
  const format = descriptor & FORMAT_BITS;
  return format > Format.networkInteger ? Format.unknown : (format as Format);
}

/** Whether a number can stand in a message as a descriptor. */
export function isDescriptor(code: number): boolean {
  const low = code & 0xff;
  return (code & 0xffff) === code && low !== HALT && low !== GROUP_END;
}

/** Whether a descriptor may be given to a new object. */
export function isAssignable(code: number): boolean {
  return isDescriptor(code) && (code & 0xff) !== DIRECTORY_MARK;
}

/** Spells a descriptor as `0xA059`. */
export function formatDescriptor(descriptor: number): string {
  return `0x${descriptor.toString(16).toUpperCase().padStart(4, "0")}`;
}
