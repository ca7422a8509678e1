import { type Json, parseJson } from "./parse.ts";

/** Like `JSON.stringify`, but a bigint keeps its digits and a Map is an object. */
export function stringifyJson(value: unknown): string {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "null";
  if (Array.isArray(value)) return `[${value.map(stringifyJson).join(",")}]`;
  if (value instanceof Uint8Array) return `[${value.join(",")}]`;

  const entries = value instanceof Map ? [...value] : Object.entries(value);
  const members = entries
    .filter(([, member]) => member !== undefined)
    .map(([name, member]) => `${JSON.stringify(name)}:${stringifyJson(member)}`);
  return `{${members.join(",")}}`;
}

/** JSON in which an integer beyond 2^53 is a bigint. */
export type JsonValue =
  null | boolean | number | bigint | string | JsonValue[] | { [name: string]: JsonValue };

const CLIENT_LIMITS = Object.freeze({ depth: 128, values: Infinity });

function toPlain(json: Json): JsonValue {
  if (Array.isArray(json)) return json.map(toPlain);
  if (!(json instanceof Map)) return json;
  return Object.fromEntries([...json].map(([name, member]) => [name, toPlain(member)]));
}

/** For clients: `JSON.parse`, but with every digit of an integer. */
export function parsePlainJson(text: string): JsonValue {
  return toPlain(parseJson(text, CLIENT_LIMITS));
}

export function isObject(value: JsonValue | undefined): value is { [name: string]: JsonValue } {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
