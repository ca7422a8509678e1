// Between a parameter's value and what a person sees and types. All of it allocates.

import { memberName } from "../../../bytes/enumeration.ts";
import type { GlowValue, ParameterContents } from "../glow/message.ts";
import { GlowType } from "../glow/vocabulary.ts";
import { type Operand, roundHalfAway } from "./arithmetic.ts";
import { formatNumber } from "./format.ts";
import { compileFormula, type Formula } from "./formula.ts";

/** The type of a parameter. One that has neither a value nor a type is `"unknown"`. */
export type ParameterTypeName = Exclude<keyof typeof GlowType, "null"> | "unknown";

/** One entry of an enumeration. */
export interface EnumChoice {
  readonly name: string;
  readonly value: number;
  /** Whether the provider asks that it not be offered. */
  readonly hidden: boolean;
}

const HIDDEN = "~";

/** Digits beyond these are noise from dividing by a factor. */
const SIGNIFICANT_DIGITS = 12;

/** The type that the DTD's rule gives: a trigger, else an enumeration, else that of the value. */
export function parameterType(contents: ParameterContents): ParameterTypeName {
  const { type = GlowType.null, value, enumeration, enumMap } = contents;
  if (type === GlowType.trigger) return "trigger";
  if (enumeration || enumMap?.length) return "enum";
  // Providers written in JavaScript send a real that happens to be whole as an integer.
  if (typeof value === "bigint") return type === GlowType.real ? "real" : "integer";
  if (typeof value === "number") return "real";
  if (typeof value === "string") return "string";
  if (typeof value === "boolean") return "boolean";
  if (value) return "octets";
  const isKnown = type > GlowType.null && type <= GlowType.octets;
  return isKnown
    ? (memberName<Record<string, number>>(GlowType, type) as ParameterTypeName)
    : "unknown";
}

/** The entries of `enumMap` or `enumeration`. An empty line keeps its number, but is no choice. */
export function enumChoices({ enumeration = "", enumMap }: ParameterContents): EnumChoice[] {
  const entries = enumMap?.length
    ? enumMap
    : enumeration.split("\n").map((name, value) => ({ name: name.replace(/\r$/, ""), value }));
  return entries.flatMap(({ name, value }) => {
    if (!name || value === undefined) return [];
    const hidden = name.startsWith(HIDDEN);
    return { name: hidden ? name.slice(1) : name, value, hidden };
  });
}

function formulaOf({ formula }: ParameterContents, direction: 0 | 1): Formula | undefined {
  const expression = formula?.split(/[\n;]/).at(direction);
  return expression?.trim() ? compileFormula(expression) : undefined;
}

/** A device's number in the units that people see. A formula that cannot be read is left out. */
export function toDisplayUnits(contents: ParameterContents, value: Operand): Operand {
  const { factor } = contents;
  const formula = formulaOf(contents, 0);
  if (formula) return formula(value);
  return factor && factor !== 1 ? Number(value) / factor : value;
}

/**
 * The device's number for one that people see, rounded for an integer. Throws a `RangeError` if
 * there is none.
 */
export function toDeviceUnits(contents: ParameterContents, shown: Operand): Operand {
  const { factor } = contents;
  const inverse = formulaOf(contents, 1);
  let value = shown;
  if (formulaOf(contents, 0)) {
    if (!inverse) throw new RangeError("Its formula has no inverse. Give the device's own value.");
    value = inverse(shown);
  } else if (factor) {
    value = typeof shown === "bigint" ? shown * BigInt(factor) : shown * factor;
  }
  if (parameterType(contents) === "real") return Number(value);
  if (typeof value === "bigint") return value;
  if (Math.abs(value) < 2 ** 63) return BigInt(roundHalfAway(value));
  throw new RangeError(`${shown} stands for no value of the device. Give one within its range.`);
}

export function hexOf(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** A value as a person should see it: by its enumeration, or its factor or formula and format. */
export function displayValue(
  contents: ParameterContents,
  value: GlowValue | undefined = contents.value,
): string {
  if (value instanceof Uint8Array) return hexOf(value);
  if (typeof value !== "number" && typeof value !== "bigint") return String(value ?? "");
  const choice = enumChoices(contents).find((entry) => entry.value === Number(value));
  if (choice) return choice.name;
  const shown = toDisplayUnits(contents, value);
  if (contents.format) return formatNumber(contents.format, shown);
  const isComputed = typeof shown === "number" && shown !== value;
  return String(isComputed ? Number(shown.toPrecision(SIGNIFICANT_DIGITS)) : shown);
}
