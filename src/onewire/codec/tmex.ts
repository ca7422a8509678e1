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

/** The control field, with which the root directory on page 0 starts. */
export const Control = Object.freeze({ mark: 0, attributes: 2, bitmap: 3, size: 7 });
export const DIRECTORY_MARK = 0xaa;
/** The attribute that says that the control field itself holds the bitmap of used pages. */
export const LOCAL_BITMAP = 0x80;

export const Entry = Object.freeze({ name: 0, extension: 4, startPage: 5, pageCount: 6, size: 7 });
/** The top bit of the extension byte. */
export const READ_ONLY = 0x80;
const NAME_LENGTH = 4;

/** The name and extension bytes of a directory entry, from a name such as `DOOR.1`. */
export function parseFileName(text: string): Uint8Array {
  const match = /^([\w!#$%&'@^`{}~-]{1,4})\.0?(\d{1,2})$/.exec(text);
  if (!match) {
    throw new Error(
      `${JSON.stringify(text)} is not a TMEX file name. Use one to four letters or digits, ` +
        `a dot and a number from 0 to 99, such as DOOR.1.`,
    );
  }
  const name = Array.from(match[1].toUpperCase().padEnd(NAME_LENGTH), (c) => c.charCodeAt(0));
  return Uint8Array.of(...name, Number(match[2]));
}

/** Anyone can write to an iButton, so what is not printable ASCII shows as "?". */
export function formatFileName(entry: Uint8Array): string {
  const stored = String.fromCharCode(...entry.subarray(Entry.name, NAME_LENGTH));
  const name = stored.replace(/[^ -~]/g, "?");
  return `${name.trimEnd()}.${entry[Entry.extension] & ~READ_ONLY}`;
}

/** An entry whose first byte has the top bit set extends the next one, and is no file. */
export function isFile(entry: Uint8Array): boolean {
  return entry[Entry.name] < 0x80;
}

/** Whether the entry at `bytes[at]` has a name that {@link parseFileName} gave. */
export function hasName(bytes: Uint8Array, at: number, name: Uint8Array): boolean {
  for (let index = 0; index < NAME_LENGTH; index++) {
    if (bytes[at + index] !== name[index]) return false;
  }
  return (bytes[at + Entry.extension] & ~READ_ONLY) === name[Entry.extension];
}
