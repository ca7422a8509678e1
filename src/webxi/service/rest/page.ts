import type { HttpReply } from "../../../ports/http.ts";
import { Code } from "./refusal.ts";
import { reply } from "./reply.ts";

/** The page is one file. It may talk to its device and nothing else, and no site may frame it. */
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; " +
  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

export function pageReply(gzipped: Uint8Array): HttpReply {
  return reply(Code.ok, "text/html; charset=utf-8", [gzipped], {
    "content-encoding": "gzip",
    "content-length": String(gzipped.length),
    "content-security-policy": POLICY,
  });
}
