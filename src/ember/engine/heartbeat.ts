import { NEVER } from "../../ports/clock.ts";
import { FrameCommand, Variant } from "../codec/s101/format.ts";
import type { S101Writer } from "../codec/s101/writer.ts";

export const MAX_ANSWERS_DUE = 255;

/** When a silent peer is probed, and when it counts as gone, in ms. */
export interface KeepAlive {
  /** Milliseconds of silence before a keep-alive request is sent. */
  readonly probeAfter: number;
  /** Milliseconds of silence before the connection is closed. */
  readonly dropAfter: number;
}

/** The keep-alives of one link: those that it owes the peer, and those by which it watches it. */
export class Heartbeat {
  answersDue = 0;
  /** The variant of a probe that is yet to be sent. */
  probeDue: Variant | undefined = undefined;
  /** When the next probe is due, and when the peer counts as gone. */
  probeAt = NEVER;
  dropAt = NEVER;
  private answerVariant: Variant = Variant.escaped;

  /** Without `limits` it answers keep-alives, but sends none. */
  constructor(private readonly limits: KeepAlive | undefined) {}

  reset(now: number): void {
    this.answersDue = 0;
    this.probeDue = undefined;
    this.heard(now);
  }

  /** A frame has arrived, or the peer has made room for output that had to wait. */
  heard(now: number): void {
    const limits = this.limits;
    if (!limits) return;
    this.probeAt = now + limits.probeAfter;
    this.dropAt = now + limits.dropAfter;
  }

  probed(now: number): void {
    if (this.limits) this.probeAt = now + this.limits.probeAfter;
  }

  /** Notes a request, which is answered in its own variant. */
  owe(variant: Variant): void {
    this.answersDue = Math.min(this.answersDue + 1, MAX_ANSWERS_DUE);
    this.answerVariant = variant;
  }

  /** Frames an answer that is due, or else the probe. */
  frame(output: S101Writer): void {
    if (this.answersDue > 0) {
      this.answersDue--;
      output.keepAlive(this.answerVariant, FrameCommand.keepAliveResponse);
    } else if (this.probeDue) {
      output.keepAlive(this.probeDue, FrameCommand.keepAliveRequest);
      this.probeDue = undefined;
    }
  }
}
