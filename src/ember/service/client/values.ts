import { equal } from "../../../bytes/kernels/copy.ts";
import { type PlainValue, type Value, ValueType } from "../../../bytes/value.ts";
import { nearest } from "../../../device/nearest.ts";
import { enumChoices, parameterType } from "../../codec/display/display.ts";
import type { GlowValue, ParameterContents } from "../../codec/glow/message.ts";
import { EmberError, someOf } from "./error.ts";

export function toPlain(value: GlowValue): PlainValue {
  return typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export function fromRecord(value: Readonly<Value>): GlowValue {
  return value.type === ValueType.integer ? value.toBigInt() : value.toPlain();
}

export function isEqual(left: GlowValue | undefined, right: GlowValue | undefined): boolean {
  if (left instanceof Uint8Array && right instanceof Uint8Array) {
    return left.length === right.length && equal(left, 0, left.length, right, 0);
  }
  return Object.is(left, right);
}

function toInteger(value: PlainValue): bigint | undefined {
  const integer = typeof value === "number" && Number.isInteger(value) ? BigInt(value) : value;
  return typeof integer === "bigint" && BigInt.asIntN(64, integer) === integer
    ? integer
    : undefined;
}

function toChoice(contents: ParameterContents, value: PlainValue): bigint | undefined {
  const choices = enumChoices(contents);
  if (typeof value === "boolean" && choices.length === 2) return BigInt(value);
  if (typeof value !== "string") return toInteger(value);
  const choice =
    choices.find(({ name }) => name === value) ??
    choices.find(({ name }) => name.toLowerCase() === value.toLowerCase());
  return choice && BigInt(choice.value);
}

function convert(contents: ParameterContents, value: PlainValue): GlowValue | undefined {
  switch (parameterType(contents)) {
    case "integer":
      return toInteger(value);
    case "real":
      return typeof value === "number" || typeof value === "bigint" ? Number(value) : undefined;
    case "enum":
      return toChoice(contents, value);
    case "string":
      return typeof value === "string" ? value : undefined;
    case "boolean":
      return typeof value === "boolean" ? value : undefined;
    case "octets":
      return value instanceof Uint8Array ? value : undefined;
    default:
      return typeof value === "bigint" ? toInteger(value) : (toInteger(value) ?? value);
  }
}

export function remedyFor(contents: ParameterContents, value: PlainValue): string {
  const type = parameterType(contents);
  if (type !== "enum") {
    const wanted: Record<string, string> = {
      real: "a number",
      string: "text",
      boolean: "true or false",
      octets: "bytes",
    };
    return `Give ${wanted[type] ?? "a whole number of up to 64 bits"}.`;
  }
  const names = enumChoices(contents).flatMap(({ name, hidden }) => (hidden ? [] : name));
  const meant = typeof value === "string" && nearest(value, names);
  return meant ? `Did you mean ${meant}?` : `Give one of ${someOf(names)}.`;
}

/** Gives a value the type that a parameter or an argument has on the wire. */
export function toWire(contents: ParameterContents, value: PlainValue, what: string): GlowValue {
  const converted = value === null ? null : convert(contents, value);
  if (converted !== undefined) return converted;
  const given = typeof value === "string" ? `"${value}"` : String(value);
  throw new EmberError("badValue", `${what} cannot take ${given}. ${remedyFor(contents, value)}`);
}
