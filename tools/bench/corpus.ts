import { existsSync, readFileSync } from "node:fs";
import { Unavailable } from "./benchmark.ts";

const PAYLOAD = new URL("../../../shared/corpus/ember/BigPayload.ember", import.meta.url);

/** The largest of Lawo's Glow payloads. */
export function bigPayload(): Buffer {
  if (existsSync(PAYLOAD)) return readFileSync(PAYLOAD);
  throw new Unavailable("BigPayload.ember is not in ../shared/corpus/ember");
}
