import { wholeOption } from "../../../device/definition/element.ts";
import { sequenceMessageBytes } from "../../codec/writer.ts";
import { SERVICE } from "./mistake.ts";
import type { WebXiLimits } from "./options.ts";
import type { Series } from "./series.ts";

export type Limits = Required<WebXiLimits>;

export const SMALL_LIMITS: Limits = Object.freeze({
  streams: 4,
  streamBytes: 1024,
  requestBytes: 2048,
  requestValues: 80,
  requestDepth: 12,
});

export const ROOMY_LIMITS: Limits = Object.freeze({
  streams: 32,
  streamBytes: 65_536,
  requestBytes: 262_144,
  requestValues: 16_384,
  requestDepth: 32,
});

/** A buffer holds the largest block, and this much of what goes before it. */
const STREAM_HEADROOM = 256;
const MAX_SIZE = 2 ** 24;

export function compileLimits(given: WebXiLimits, usual: Limits): Limits {
  const limit = (name: keyof Limits, least = 1): number =>
    wholeOption(SERVICE, `limits.${name}`, given[name] ?? usual[name], least, MAX_SIZE);
  return {
    streams: limit("streams", 0),
    streamBytes: limit("streamBytes", SMALL_LIMITS.streamBytes),
    requestBytes: limit("requestBytes"),
    requestValues: limit("requestValues"),
    requestDepth: limit("requestDepth"),
  };
}

/** The size of the buffer of a stream that carries these. */
export function bufferBytes({ streamBytes }: Limits, series: readonly Series[]): number {
  const block = sequenceMessageBytes(Math.max(0, ...series.map(({ shape }) => shape.maxBytes)));
  return Math.max(streamBytes, block + STREAM_HEADROOM);
}
