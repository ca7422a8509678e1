import type { TrafficListener } from "../../../src/ember/service/client/dial.ts";
import { printWarning } from "../terminal.ts";
import { FrameDecoder } from "./decoder.ts";
import { outline } from "./outline.ts";

/** Prints both directions of one connection on standard error. */
export function tracer(prefix = ""): TrafficListener {
  const decoderFor = (arrow: string): FrameDecoder =>
    new FrameDecoder((finding) => {
      for (const line of outline(finding)) printWarning(`${prefix}${arrow} ${line}`);
    });
  const decoders = { sent: decoderFor(">"), received: decoderFor("<") };
  return (direction, bytes) => decoders[direction].add(bytes);
}
