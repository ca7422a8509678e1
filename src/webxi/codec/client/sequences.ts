import { SampleType, valueBytes } from "../../../bytes/sample.ts";
import { isObject, type JsonValue } from "../json/plain.ts";
import { ticksPerSecond } from "../time.ts";

/** A sequence as a device describes it, with the defaults of chapter 11 filled in. */
export interface SequenceInfo {
  readonly id: number;
  readonly name: string;
  /** Where it stands under `/WebXi/Sequences`, such as `SLM/Logging/6`. */
  readonly path: string;
  readonly dataType: string;
  readonly vectorLength: number;
  readonly unit: string | undefined;
  readonly scale: number;
  readonly offset: number;
  /** Seconds from one value to the next, or 0 if they come at any time. */
  readonly period: number;
  readonly timeFamily: number;
  readonly format: string;
  readonly toDevice: boolean;
  /** All that the device says of it. */
  readonly descriptors: Readonly<Record<string, JsonValue | undefined>>;
}

function numberOr(value: JsonValue | undefined, usual: number): number {
  return typeof value === "number" || typeof value === "bigint" ? Number(value) : usual;
}

function textOf(value: JsonValue | undefined): string | undefined {
  return typeof value === "string" ? value : undefined;
}

function describe(
  path: string[],
  descriptors: SequenceInfo["descriptors"],
  family: number,
): SequenceInfo {
  const timeFamily = numberOr(descriptors.TimeFamily, family);
  // HBK's own clients read a meter's 16-bit levels as hundredths, without asking for a Scale.
  const isMeterLevel = path[0] === "SLM" && descriptors.DataType === "Int16";
  return {
    id: Number(path.at(-1)),
    name: textOf(descriptors.Name) ?? path.join("/"),
    path: path.join("/"),
    dataType: textOf(descriptors.DataType) ?? "",
    vectorLength: Math.max(1, Math.floor(numberOr(descriptors.VectorLength, 1))),
    unit: textOf(descriptors.Unit),
    scale: numberOr(descriptors.Scale, isMeterLevel ? 0.01 : 1),
    offset: numberOr(descriptors.Offset, 0),
    period: numberOr(descriptors.PeriodTime, 0) / ticksPerSecond(timeFamily),
    timeFamily,
    format: textOf(descriptors.MessageFormat) ?? "Raw",
    toDevice: descriptors.Direction === "ToDevice",
    descriptors,
  };
}

/** The sequences in a recursive GET of `/WebXi/Sequences`, however deep they are grouped (§4.4). */
export function listSequences(tree: JsonValue, timeFamily: number): SequenceInfo[] {
  const found: SequenceInfo[] = [];
  const places: { path: string[]; node: JsonValue }[] = [{ path: [], node: tree }];
  for (const { path, node } of places) {
    if (!isObject(node)) continue;
    if (typeof node.DataType === "string" && Number.isInteger(Number(path.at(-1)))) {
      found.push(describe(path, node, timeFamily));
    } else {
      for (const name of Object.keys(node)) {
        places.push({ path: [...path, name], node: node[name] });
      }
    }
  }
  return found;
}

/** Undefined for a type that has no fixed size. */
export function sampleTypeOf({ dataType }: SequenceInfo): SampleType | undefined {
  const name = dataType as keyof typeof SampleType;
  return Object.hasOwn(SampleType, name) ? SampleType[name] : undefined;
}

/** The size of one value, or 0 if it is unknown. */
export function valueBytesOf(sequence: SequenceInfo | undefined): number {
  const type = sequence && sampleTypeOf(sequence);
  return sequence && type !== undefined ? valueBytes(type, sequence.vectorLength) : 0;
}
