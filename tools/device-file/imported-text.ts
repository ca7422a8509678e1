// The files that a device's module imports. Node and firmware must get the same from them.

import { getNodeValue } from "jsonc-parser";
import { parseJson } from "../json-text.ts";
import { Mistake, readText } from "../text-file.ts";

/** Data may nest deeper than a device does. */
const MAX_NESTING = 512;

export function isOfPackage(path: string): boolean {
  return /(^|[/\\])node_modules[/\\]/.test(path);
}

/** JSON comes back without its comments, as bundlers want it. */
export function importedText(path: string, warn?: (message: string) => void): string {
  const text = readText(path, warn);
  if (!path.endsWith(".json")) return text;
  try {
    const top = parseJson(text, MAX_NESTING);
    return top ? JSON.stringify(getNodeValue(top)) : "";
  } catch (error) {
    throw error instanceof Mistake ? error.locate(path, text) : error;
  }
}
