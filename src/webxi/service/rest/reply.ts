import type { HttpReply } from "../../../ports/http.ts";
import { stringifyJson } from "../../codec/json/plain.ts";
import { Code } from "./refusal.ts";

export const PROTOCOL_VERSION = "1.0";
export const JSON_TYPE = "application/json";

export type Pieces = Iterable<Uint8Array | string>;

/** A reply with the headers of §3.6 and §3.7. */
export function reply(
  status: number,
  type: string,
  pieces: Pieces,
  headers: Readonly<Record<string, string>> = {},
): HttpReply {
  return {
    status,
    headers: {
      "content-type": type,
      "cache-control": "no-cache",
      "x-content-type-options": "nosniff",
      "x-webxi-version": PROTOCOL_VERSION,
      ...headers,
    },
    body: pieces[Symbol.iterator](),
  };
}

export function jsonReply(status: number, value: unknown): HttpReply {
  return reply(status, JSON_TYPE, [stringifyJson(value)]);
}

export function emptyReply(status: number): HttpReply {
  return reply(status, JSON_TYPE, [], { "content-length": "0" });
}

/** Bytes that a browser saves and never shows, whatever a user has put in them. */
export function downloadReply(size: number, pieces: Pieces): HttpReply {
  const headers = { "content-length": String(size), "content-disposition": "attachment" };
  return reply(Code.ok, "application/octet-stream", pieces, headers);
}
