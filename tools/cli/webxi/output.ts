import { isObject, type JsonValue, stringifyJson } from "../../../src/webxi/codec/json/plain.ts";
import { printLine } from "../terminal.ts";

function bare(value: JsonValue): string {
  return typeof value === "string" ? value : stringifyJson(value);
}

function printBranch(branch: Readonly<Record<string, JsonValue>>, prefix: string): void {
  for (const [name, value] of Object.entries(branch)) {
    if (!isObject(value)) printLine(`${prefix}${name} = ${bare(value)}`);
    else if (Object.keys(value).length === 0) printLine(`${prefix}${name}/`);
    else printBranch(value, `${prefix}${name}/`);
  }
}

/** A leaf as its bare value, and a branch as a line for each leaf. JSON keeps every digit. */
export function printValue(value: JsonValue, json = false): void {
  if (json) printLine(stringifyJson(value));
  else if (isObject(value)) printBranch(value, "");
  else printLine(bare(value));
}

/** A device's text as a CSV field that no spreadsheet takes for a formula. */
export function csvText(text: string): string {
  const inert = /^\s*[=+\-@]/.test(text) ? `'${text}` : text;
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
