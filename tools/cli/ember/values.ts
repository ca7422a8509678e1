// Values on the command line and in its output.

import type { RemoteParameter } from "../../../hosts/node/index.ts";
import type { PlainValue } from "../../../src/bytes/value.ts";
import { displayValue, enumChoices, hexOf } from "../../../src/ember/codec/display/display.ts";
import { parameterType } from "../../../src/ember/codec/display/display.ts";
import type { ParameterContents } from "../../../src/ember/codec/glow/message.ts";
import { toPlain } from "../../../src/ember/service/client/values.ts";

export function parseNumber(text: string): bigint | number | undefined {
  if (/^([+-]?\d+|0x[\da-f]+)$/i.test(text)) return BigInt(text);
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  return undefined;
}

/** Hex digits, with or without spaces, commas, colons and `0x`. */
export function hexDigits(text: string): string | undefined {
  const digits = text.replace(/\b0x|[\s,:]/gi, "");
  return /^[\da-f]*$/i.test(digits) ? digits : undefined;
}

function parseBoolean(text: string): boolean | undefined {
  if (/^(true|on|yes|1)$/i.test(text)) return true;
  return /^(false|off|no|0)$/i.test(text) ? false : undefined;
}

function parseOctets(text: string): Uint8Array | undefined {
  const digits = hexDigits(text);
  return digits !== undefined && digits.length % 2 === 0 ? Buffer.from(digits, "hex") : undefined;
}

/** Text that does not fit the type stays text, which the client then turns down with a remedy. */
export function parseValue(contents: ParameterContents, text: string): PlainValue {
  const type = parameterType(contents);
  if (type === "string") return text;
  const isChoice = enumChoices(contents).some(
    ({ name }) => name.toLowerCase() === text.toLowerCase(),
  );
  if (isChoice) return text;
  if (text === "null") return null;
  if (type === "boolean") return parseBoolean(text) ?? text;
  if (type === "octets") return parseOctets(text) ?? text;
  const isUntyped = type === "unknown" || type === "trigger";
  if (isUntyped && (text === "true" || text === "false")) return text === "true";
  return parseNumber(text) ?? text;
}

/** The device's own value, with no unit or scale, in a form that `parseValue` takes back. */
export function bareValue(
  value: PlainValue,
  { enumeration, enumMap }: ParameterContents = {},
): string {
  return value === null ? "null" : displayValue({ enumeration, enumMap }, value);
}

/** What JSON has no number for becomes a string. */
export function jsonValue(value: PlainValue | undefined): unknown {
  const plain = value === undefined ? undefined : toPlain(value);
  if (plain instanceof Uint8Array) return hexOf(plain);
  const isOdd = typeof plain === "bigint" || (typeof plain === "number" && !Number.isFinite(plain));
  return isOdd ? String(plain) : plain;
}

export function parameterJson(
  parameter: RemoteParameter,
  value = parameter.value,
): { display?: string; [name: string]: unknown } {
  const { path, numbers, type, contents } = parameter;
  const isWhole = typeof value === "number" && type !== "real" && Number.isInteger(value);
  const display =
    value === undefined ? undefined : displayValue(contents, isWhole ? BigInt(value) : value);
  return { path, numbers: numbers.join("."), type, value: jsonValue(value), display };
}
