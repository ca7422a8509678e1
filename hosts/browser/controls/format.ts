import type { JsonValue } from "../../../src/webxi/codec/json/plain.ts";
import type { Metadata } from "../item.ts";

export const NO_VALUE = "—";

const TIME_UNITS = [
  ["d", 86_400],
  ["h", 3600],
  ["min", 60],
  ["s", 1],
] as const;

export interface Range {
  readonly low: number;
  readonly high: number;
}

/** Present only where both ends are given, and a number holds them. */
export function rangeOf({ Domain }: Metadata): Range | undefined {
  const { Low: low, High: high } = Domain?.Interval ?? {};
  return typeof low === "number" && typeof high === "number" && high > low
    ? { low, high }
    : undefined;
}

export function fractionOf(value: number, { low, high }: Range): number {
  return Math.min(1, Math.max(0, (value - low) / (high - low)));
}

/** The digits after the point: as declared, or enough for some hundreds of steps. */
export function decimalsOf(metadata: Metadata): number | undefined {
  const { Decimals, DataType, Factor = 1 } = metadata;
  if (Decimals !== undefined) return Math.min(Decimals, 20);
  if (DataType !== "Double") return Math.ceil(Math.log10(Factor));
  const range = rangeOf(metadata);
  if (!range) return undefined;
  return Math.min(20, Math.max(0, Math.ceil(2.5 - Math.log10((range.high - range.low) / Factor))));
}

/** A number as people read it, without its unit. */
export function numberText(value: number | bigint, metadata: Metadata): string {
  if (typeof value === "bigint") return String(value);
  const shown = value / (metadata.Factor ?? 1);
  const decimals = decimalsOf(metadata);
  return decimals === undefined ? String(Number(shown.toPrecision(7))) : shown.toFixed(decimals);
}

/** The two largest units of a long time, such as "3 d 4 h". */
function durationText(seconds: number): string {
  const at = TIME_UNITS.findIndex(([, size]) => seconds >= size);
  const [[large, largeSize], [small, smallSize]] = TIME_UNITS.slice(at);
  const rest = Math.floor((seconds % largeSize) / smallSize);
  return `${Math.floor(seconds / largeSize)} ${large} ${rest} ${small}`;
}

function quantityText(value: number | bigint, metadata: Metadata): string {
  const { Unit, DataType, Factor } = metadata;
  const counted = DataType === "Int32" && Factor === undefined;
  if (counted && Unit === "s" && value >= 60) return durationText(Number(value));
  const digits = numberText(value, metadata);
  if (Unit === undefined) return digits;
  return `${digits.replace(/^-?\d{5,}/, grouped)} ${Unit}`;
}

function grouped(digits: string): string {
  return digits.replace(/\B(?=(\d{3})+$)/g, "\u202f");
}

export function valueText(value: JsonValue, metadata: Metadata): string {
  const list = metadata.Domain?.List;
  if (value === null) return NO_VALUE;
  if (list) return list.Names[list.Values.indexOf(value as number)] ?? NO_VALUE;
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value === "string") return value || NO_VALUE;
  if (typeof value === "object") return hexText(value as number[]);
  return quantityText(value, metadata);
}

export function hexText(bytes: readonly number[]): string {
  return bytes.map((byte) => byte.toString(16).padStart(2, "0")).join(" ");
}
