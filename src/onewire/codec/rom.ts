import { decodeUtf8 } from "../../bytes/utf8.ts";
import { crc8, crc8WithoutKernel } from "./crc.ts";

/** A ROM id is a family code, six serial bytes and a CRC, in the order of the wire. */
export const ROM_SIZE = 8;
export const SERIAL_SIZE = 6;
const ROM_CRC = 7;
const ROM_DIGITS = 2 * ROM_SIZE;
export const ROM_TEXT_SIZE = 15;

const DOT = 0x2e;
const DIGIT_ZERO = 0x30;
const LETTER_A = 0x41;

/** The family codes of the devices that have a driver. */
export const Family = Object.freeze({
  ds1990: 0x01,
  ds1994: 0x04,
  ds1993: 0x06,
  ds1992: 0x08,
  ds1995: 0x0a,
  ds1996: 0x0c,
  ds18s20: 0x10,
  ds1822: 0x22,
  ds18b20: 0x28,
  ds2413: 0x3a,
  /** Also the MAX31826 and the MAX31850, which only their scratchpads tell apart. */
  ds1825: 0x3b,
  ds28ea00: 0x42,
  /** Sold as a DS2413, and marked 3A 2100H. */
  ds2413Clone: 0x85,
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

/** Whether an id is like those of Maxim's own DS18B20, whose last two serial bytes are zero. */
export function looksGenuine(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === Family.ds18b20 && (bytes[at + ROM_CRC - 2] | bytes[at + ROM_CRC - 1]) === 0;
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

/** The groups of hex digits in an id, in lower case. XS cannot run a RegExp while it preloads. */
function wordsOf(text: string): string[] {
  const spaced = Array.from(text, (each) => (" \t\r\n.,:-{}[]".includes(each) ? " " : each));
  const words = spaced.join("").toLowerCase().split(" ");
  return words
    .filter((word) => word !== "")
    .map((word) => (word.startsWith("0x") ? word.slice(2) : word));
}

/** Empty unless every word is whole bytes. Printing a number drops its leading zero. */
function bytesOf(words: readonly string[]): number[] {
  const isNumber = (word: string): boolean => word.length === 1 || word.length === ROM_DIGITS - 1;
  const padded = words.map((word) => (isNumber(word) ? `0${word}` : word));
  const digits = Array.from(padded.join(""), (digit) => "0123456789abcdef".indexOf(digit));
  if (digits.includes(-1) || padded.some((word) => word.length % 2 !== 0)) return [];
  return Array.from(
    { length: digits.length / 2 },
    (_, at) => 16 * digits[2 * at] + digits[2 * at + 1],
  );
}

function withCrc(bytes: readonly number[]): Uint8Array {
  return Uint8Array.of(...bytes, crc8WithoutKernel(Uint8Array.from(bytes)));
}

function refuse(text: string, cause: string): never {
  throw new Error(`${JSON.stringify(text)} is not a ROM id: ${cause}.`);
}

/** Tools print all eight bytes from either end, and the CRC shows from which. */
function orient(text: string, bytes: readonly number[]): Uint8Array {
  const forward = Uint8Array.from(bytes);
  const valid = [forward, forward.slice().reverse()].filter(
    (rom) => rom[0] !== 0 && crc8WithoutKernel(rom) === 0,
  );
  if (valid.length === 0) refuse(text, "its CRC fits in neither order. Check each digit");
  if (valid.length === 1) return valid[0];
  // One id in 256 has a good CRC both ways, but seldom a known family at both ends.
  const known = valid.filter((rom) => Object.values<number>(Family).includes(rom[0]));
  if (known.length === 1) return known[0];
  return refuse(
    text,
    `it reads both ways. Write ${valid.map((rom) => formatRom(rom)).join(" or ")}`,
  );
}

/**
 * The eight bytes of a ROM id, written as {@link formatRom} and owfs do, as Linux does
 * (`28-060504030201`), or with its CRC in either order, as by Arduino sketches and ESPHome.
 */
export function parseRom(text: string): Uint8Array {
  const words = typeof text === "string" ? wordsOf(text) : [];
  const bytes = bytesOf(words);
  if (bytes.length === ROM_SIZE) return orient(text, bytes);
  if (bytes.length === SERIAL_SIZE && !text.includes(".") && !text.includes("-")) {
    const id = formatRom(Uint8Array.of(Family.ds18b20, ...bytes.reverse()));
    refuse(text, `it has no family code. If Tasmota printed it for a DS18B20, write ${id}`);
  }
  if (bytes.length === ROM_CRC && bytes[0] !== 0 && words[1]?.length === 2 * SERIAL_SIZE) {
    const [family, ...serial] = bytes;
    const separator = text.trim()[2];
    if (separator === ".") return withCrc(bytes);
    if (separator === "-") return withCrc([family, ...serial.reverse()]);
  }
  const cause =
    bytes.length === ROM_CRC && bytes[0] !== 0 ? "its order is unclear" : "its form is unknown";
  return refuse(
    text,
    `${cause}. Write it as "cinderwire onewire scan" does, such as 28.010203040506, ` +
      `or give all eight bytes`,
  );
}
