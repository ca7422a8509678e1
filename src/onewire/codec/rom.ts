import { decodeUtf8 } from "../../bytes/utf8.ts";
import { crc8, crc8WithoutKernel } from "./crc.ts";

/** A ROM id is a family code, six serial bytes and a CRC, in the order of the wire. */
export const ROM_SIZE = 8;
const ROM_CRC = 7;
export const ROM_TEXT_SIZE = 15;

const DOT = 0x2e;
const DIGIT_ZERO = 0x30;
const LETTER_A = 0x41;

/** The family codes of the devices that have a driver. */
export const Family = Object.freeze({
  ds1990: 0x01,
  ds1993: 0x06,
  ds1992: 0x08,
  ds1995: 0x0a,
  ds1996: 0x0c,
  ds18s20: 0x10,
  ds18b20: 0x28,
  ds2413: 0x3a,
});

export const RomCommand = Object.freeze({
  read: 0x33,
  overdriveSkip: 0x3c,
  match: 0x55,
  overdriveMatch: 0x69,
  skip: 0xcc,
  alarmSearch: 0xec,
  search: 0xf0,
});

/** The family is tested too, because a line that is stuck low reads as zeros with a good CRC. */
export function isRom(bytes: Uint8Array, at: number): boolean {
  return bytes[at] !== 0 && crc8(bytes, at, at + ROM_SIZE) === 0;
}

function hexDigit(value: number): number {
  return value < 10 ? DIGIT_ZERO + value : LETTER_A + value - 10;
}

/** Spells a ROM id in ASCII without allocating, and returns the end of the text. */
export function writeRom(bytes: Uint8Array, at: number, text: Uint8Array, start: number): number {
  let end = start;
  for (let index = 0; index < ROM_CRC; index++) {
    text[end++] = hexDigit(bytes[at + index] >> 4);
    text[end++] = hexDigit(bytes[at + index] & 0x0f);
    if (index === 0) text[end++] = DOT;
  }
  return end;
}

/** Spells a ROM id as `28.010203040506`: the family, then the serial bytes in wire order. */
export function formatRom(bytes: Uint8Array, at = 0): string {
  const text = new Uint8Array(ROM_TEXT_SIZE);
  return decodeUtf8(text, 0, writeRom(bytes, at, text, 0));
}

/** The eight bytes of a ROM id that is spelt as by {@link formatRom}. */
export function parseRom(text: string): Uint8Array {
  const digits = text.slice(0, 2) + text.slice(3);
  const rom = new Uint8Array(ROM_SIZE);
  for (let index = 0; index < ROM_CRC; index++) {
    rom[index] = parseInt(digits.slice(2 * index, 2 * index + 2), 16);
  }
  // Spelling it again checks it without a RegExp, which XS cannot run while it preloads.
  if (rom[0] === 0 || formatRom(rom) !== text.toUpperCase()) {
    throw new Error(
      `${JSON.stringify(text)} is not a ROM id. Write it as "cinderwire onewire scan" does, ` +
        `such as 28.010203040506.`,
    );
  }
  rom[ROM_CRC] = crc8WithoutKernel(rom.subarray(0, ROM_CRC));
  return rom;
}
