import { decodeUtf8, isUtf8 } from "../../../bytes/utf8.ts";
import { Format, formatOf } from "../descriptor.ts";
import { isNetworkOrder } from "../formats.ts";
import type { Definition } from "./dictionary.ts";

export const TIME_BYTES = 4;

function digits(data: Uint8Array, radix: number, width: number, separator: string): string {
  const each = Array.from(data, (byte) => byte.toString(radix).padStart(width, "0"));
  return each.join(separator).toUpperCase();
}

/** Bytes as `C2 CF FF`. */
export function formatHex(bytes: Uint8Array): string {
  return digits(bytes, 16, 2, " ");
}

/** The integer in a data object, signed if its definition says so and it has the full length. */
export function integerOf(descriptor: number, data: Uint8Array, known?: Definition): bigint {
  const ordered = isNetworkOrder(descriptor) ? Array.from(data) : Array.from(data).reverse();
  const value = ordered.reduce((sum, byte) => sum * BigInt(256) + BigInt(byte), BigInt(0));
  const signed = known?.signed === true && known.length === data.length;
  return signed ? BigInt.asIntN(8 * data.length, value) : value;
}

function escapeBytes(bytes: Iterable<number>): string {
  return Array.from(bytes, (byte) => `\\x${formatHex(Uint8Array.of(byte))}`).join("");
}

/** Whether a terminal shows a character as itself, without moving or reordering other text. */
export function isPrintable(character: string): boolean {
  const code = character.codePointAt(0) ?? 0;
  const control = code < 0x20 || (code >= 0x7f && code < 0xa0);
  return !control && !/[\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/.test(character);
}

function quote(data: Uint8Array): string {
  let text = "";
  for (let at = 0, size; at < data.length; at += size ?? 1) {
    size = [1, 2, 3, 4].find((each) => at + each <= data.length && isUtf8(data, at, at + each));
    const character = size ? decodeUtf8(data, at, at + size) : "";
    if (!isPrintable(character)) text += escapeBytes(data.subarray(at, at + (size ?? 1)));
    else text += character === '"' || character === "\\" ? `\\${character}` : character;
  }
  return `"${text}"`;
}

/** The data of an object as §7 shows it. Only a password cannot be read back from this. */
export function formatValue(descriptor: number, data: Uint8Array, known?: Definition): string {
  switch (formatOf(descriptor)) {
    case Format.integer:
    case Format.networkInteger:
      return String(integerOf(descriptor, data, known));
    case Format.string:
      return quote(data);
    case Format.password:
      return "*".repeat(data.length);
    case Format.dottedDecimal:
      return data.join(".");
    case Format.colonHex:
      return digits(data, 16, 2, ":");
    case Format.boolean:
      return digits(data, 2, 8, " ");
    case Format.time: {
      const seconds = integerOf(descriptor, data);
      if (data.length > TIME_BYTES) return String(seconds);
      return new Date(Number(seconds) * 1000).toISOString().replace(".000", "");
    }
    default:
      return formatHex(data);
  }
}
