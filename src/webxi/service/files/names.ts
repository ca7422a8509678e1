import { encodeUtf8 } from "../../../bytes/utf8.ts";
import { Code, refuse } from "../rest/refusal.ts";
import { sameName } from "../rest/target.ts";

const MAX_NAME_BYTES = 64;
/** Separators, what Windows forbids or reserves, and a leading dot, which rules out "..". */
const ILLEGAL =
  '[\\x00-\\x1f\\x7f-\\x9f/\\\\:*?"<>|]|^[. ]|[. ]$|^(con|prn|aux|nul|com\\d|lpt\\d) *(\\.|$)';

/** Whether a name is safe on every host, and cannot be mistaken for part of a reply. */
export function isFileName(name: string): boolean {
  if (name === "" || name === "Metadata" || encodeUtf8(name).length > MAX_NAME_BYTES) return false;
  return !new RegExp(ILLEGAL, "i").test(name);
}

export function requireFileName(name: string): void {
  if (isFileName(name)) return;
  const rule = `1 to ${MAX_NAME_BYTES} bytes, with no dot at either end and none of /\\:*?"<>|`;
  refuse(Code.badRequest, `This name cannot be a file's. Give ${rule}.`);
}

/** §7.2.1: a name that is taken gets a number. It goes before the extension. */
export function uniqueName(name: string, taken: readonly string[]): string {
  const dot = name.includes(".") ? name.lastIndexOf(".") : name.length;
  let unique = name;
  for (let number = 1; taken.some((other) => sameName(other, unique)); number++) {
    unique = `${name.slice(0, dot)}${number}${name.slice(dot)}`;
  }
  return unique;
}
