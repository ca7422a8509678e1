import { encodeUtf8 } from "../../../bytes/utf8.ts";
import { parseRom } from "../../../onewire/codec/rom.ts";
import { Format, formatOf } from "../descriptor.ts";
import { compressedEnd, isNetworkOrder } from "../formats.ts";
import { MAX_DATA_BYTES } from "../layout.ts";
import type { Definition } from "./dictionary.ts";
import { TIME_BYTES } from "./print-value.ts";

const ESCAPES: Readonly<Record<string, number>> = Object.freeze({
  n: 0x0a,
  r: 0x0d,
  t: 0x09,
  '"': 0x22,
  "\\": 0x5c,
});

/** A year of two digits below this is in the 2000s. */
const CENTURY_PIVOT = 70;
/** No byte takes more digits than three, and the work on a bigint grows faster than its digits. */
const MAX_DIGITS = 3 * MAX_DATA_BYTES;

function expected(what: string): never {
  throw new Error(`write ${what}`);
}

/** Bytes from pairs of hex digits, which spaces or colons may part. */
export function parseHex(text: string): Uint8Array {
  const words = text.split(/[\s:]+/).filter((word) => word !== "");
  if (words.some((word) => word.length % 2 !== 0 || /[^0-9a-f]/i.test(word))) {
    expected("bytes as pairs of hex digits, such as 03 B5");
  }
  return Uint8Array.from(words.join("").match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

function parseQuoted(text: string): Uint8Array {
  const pieces = text.slice(1, -1).match(/\\x[0-9a-fA-F]{2}|\\.|[^\\]+/g) ?? [];
  return Uint8Array.from(
    pieces.flatMap((piece) => {
      if (piece[0] !== "\\") return Array.from(encodeUtf8(piece));
      if (piece.length > 2) return parseInt(piece.slice(2), 16);
      return ESCAPES[piece[1]] ?? expected('an escape as \\n, \\r, \\t, \\", \\\\ or \\x1B');
    }),
  );
}

function parseInteger(
  descriptor: number,
  text: string,
  length: number | undefined,
  known: Definition | undefined,
): Uint8Array {
  if (!/^(-?\d+|0x[0-9a-f]+)$/i.test(text)) expected("a whole number, such as 65 or 0x41");
  if (text.length > MAX_DIGITS) expected(`a number that fits in ${MAX_DATA_BYTES} bytes`);
  const value = BigInt(text);
  const negative = text.startsWith("-");
  // A receiver pads with zeros, so a negative number needs the object's full length.
  const full = negative || known?.signed ? known?.length : undefined;
  if (negative && (length ?? full) === undefined) expected("the length of a negative number");
  if (negative && known?.signed && (length ?? full) !== full) {
    expected(`a negative number with this object's full length, ${full}`);
  }
  const size = length ?? full ?? Math.ceil(value.toString(16).length / 2);
  // The full length can come from a peer's dictionary.
  if (size > MAX_DATA_BYTES) expected(`a data object of up to ${MAX_DATA_BYTES} bytes`);
  const signed = negative || (known?.signed === true && size === full);
  if (value !== (signed ? BigInt.asIntN(8 * size, value) : BigInt.asUintN(8 * size, value))) {
    expected(`a number that fits in ${size} ${size === 1 ? "byte" : "bytes"}`);
  }
  const bytes = Uint8Array.from({ length: size }, (_, index) =>
    Number(BigInt.asUintN(8, value >> BigInt(8 * index))),
  );
  return isNetworkOrder(descriptor) ? bytes.reverse() : bytes;
}

/** Turns the document's `12:34PM 1/2/97`, month first, into ISO 8601. Other text is unchanged. */
function toIsoTime(text: string): string {
  const match = /^(0?[1-9]|1[0-2]):(\d\d)(:\d\d)? ?([AP])M +(\d\d?)\/(\d\d?)\/(\d\d|\d{4})$/i.exec(
    text,
  );
  if (!match) return text;
  const [, hour, minute, second = ":00", half, month, day, year] = match;
  const two = (digits: string | number): string => String(digits).padStart(2, "0");
  const century = year.length === 4 ? "" : Number(year) < CENTURY_PIVOT ? "20" : "19";
  const hours = (Number(hour) % 12) + (half.toUpperCase() === "P" ? 12 : 0);
  return `${century}${year}-${two(month)}-${two(day)}T${two(hours)}:${minute}${second}Z`;
}

function toSeconds(text: string): string {
  if (/^\d+$/.test(text)) return text;
  const iso = toIsoTime(text);
  const time = Date.parse(iso);
  // Printing it again refuses both a local time and a day that the month does not have.
  if (!(time >= 0) || new Date(time).toISOString().replace(".000", "") !== iso) {
    expected("a time in UTC from 1970 on, such as 1997-01-02T12:34:00Z or 12:34PM 1/2/97");
  }
  return String(time / 1000);
}

function parseFlags(text: string): Uint8Array {
  if (text === "true" || text === "false") return Uint8Array.of(text === "true" ? 1 : 0);
  return Uint8Array.from(text.split(/\s+/), (word) =>
    /^[01]{1,8}$/.test(word) ? parseInt(word, 2) : expected("true, false or bits, as 01001101"),
  );
}

function parseDotted(text: string): Uint8Array {
  return Uint8Array.from(text.split("."), (word) =>
    /^\d{1,3}$/.test(word) && Number(word) < 256
      ? Number(word)
      : expected("numbers up to 255 with dots between, such as 10.0.0.7"),
  );
}

/** Bytes in pairs stand as they are, since the document's own examples have a wrong CRC. */
function parseSerialNumber(descriptor: number, text: string): Uint8Array {
  const isCompressed = formatOf(descriptor) === Format.compressedSerialNumber;
  // A run of digits that is as long as another tool's id may be in either order.
  const isId = isCompressed ? /^\w{16}$|[.,x-]/i : /^\w{12,16}$|[.,x-]/i;
  if (!isId.test(text)) return parseHex(text);
  const rom = parseId(text);
  return isCompressed ? rom.slice(0, compressedEnd(rom, 0)) : rom;
}

function parseId(text: string): Uint8Array {
  try {
    return parseRom(text);
  } catch (cause) {
    return expected(`a ROM id as 28.010203040506. ${(cause as Error).message.slice(0, -1)}`);
  }
}

/**
 * The bytes of a value in its descriptor's format. Quoted text stands for its UTF-8 in any format.
 * The message of an error says what to write instead.
 */
export function parseValue(
  descriptor: number,
  text: string,
  length?: number,
  known?: Definition,
): Uint8Array {
  if (text.startsWith('"')) return text === '""' ? Uint8Array.of(0) : parseQuoted(text);
  switch (formatOf(descriptor)) {
    case Format.integer:
    case Format.networkInteger:
      return parseInteger(descriptor, text, length, known);
    case Format.time:
      return parseInteger(descriptor, toSeconds(text), length ?? TIME_BYTES, undefined);
    case Format.string:
    case Format.password:
      return expected("text between double quotes");
    case Format.boolean:
      return parseFlags(text);
    case Format.dottedDecimal:
      return parseDotted(text);
    case Format.serialNumber:
    case Format.compressedSerialNumber:
      return parseSerialNumber(descriptor, text);
    default:
      return parseHex(text);
  }
}
