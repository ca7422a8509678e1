import { Format, formatDescriptor, formatOf } from "../../../src/bridge/codec/descriptor.ts";
import { unpaddedEnd } from "../../../src/bridge/codec/formats.ts";
import type { Dictionary } from "../../../src/bridge/codec/notation/dictionary.ts";
import { formatObjects, type MessageObject } from "../../../src/bridge/codec/notation/print.ts";
import { nameOf } from "../../../src/bridge/codec/notation/print.ts";
import { formatValue, integerOf } from "../../../src/bridge/codec/notation/print-value.ts";
import { decodeUtf8 } from "../../../src/bytes/utf8.ts";
import { printJson, printLine } from "../terminal.ts";

type Objects = readonly MessageObject[];

/** A number or text where JSON holds it exactly, and otherwise the notation's spelling. */
function plainValue({ descriptor, data }: MessageObject, dictionary: Dictionary): unknown {
  if (!data?.length) return null;
  const known = dictionary.describe(descriptor);
  const format = formatOf(descriptor);
  if (format === Format.string) return decodeUtf8(data, 0, unpaddedEnd(data, 0, data.length));
  const number = Number(integerOf(descriptor, data, known));
  const numeric = [Format.integer, Format.networkInteger, Format.boolean].some(
    (it) => it === format,
  );
  return numeric && Number.isSafeInteger(number) ? number : formatValue(descriptor, data, known);
}

export function toJson(objects: Objects, dictionary: Dictionary): unknown[] {
  return objects.map((object) => ({
    descriptor: formatDescriptor(object.descriptor),
    name: nameOf(object.descriptor, dictionary),
    ...(object.objects
      ? { objects: toJson(object.objects, dictionary) }
      : {
          value: plainValue(object, dictionary),
          scale: dictionary.describe(object.descriptor)?.scale,
        }),
  }));
}

export function showObjects(objects: Objects, dictionary: Dictionary, json = false): void {
  if (json) printJson(toJson(objects, dictionary));
  else formatObjects(objects, dictionary).forEach((line) => printLine(line));
}

/** How a page names an object: `Report Address` is `report-address`. */
export function keyOf(descriptor: number, dictionary: Dictionary): string {
  return nameOf(descriptor, dictionary).toLowerCase().replaceAll(" ", "-");
}

/** Prints data objects as a table of names and values. */
export function showPage(objects: Objects, dictionary: Dictionary, json = false): void {
  const rows = objects.map(
    (each) => [keyOf(each.descriptor, dictionary), plainValue(each, dictionary)] as const,
  );
  if (json) return printJson(Object.fromEntries(rows));
  const width = Math.max(...rows.map(([key]) => key.length));
  for (const [key, value] of rows) printLine(`${key.padEnd(width)}  ${String(value)}`.trimEnd());
}
