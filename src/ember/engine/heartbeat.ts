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
  /** When a frame last arrived, or the peer last made room for output that had to wait. */
  heardAt = 0;
  probedAt = 0;
  private answerVariant: Variant = Variant.escaped;

  /** Without `limits` it answers keep-alives, but sends none. */
  constructor(private readonly limits: KeepAlive | undefined) {}

  /** When the next probe is due. */
  get probeAt(): number {
    return this.limits ? Math.max(this.heardAt, this.probedAt) + this.limits.probeAfter : NEVER;
  }

  /** When the peer counts as gone. */
  get dropAt(): number {
    return this.limits ? this.heardAt + this.limits.dropAfter : NEVER;
  }

  reset(now: number): void {
    this.heardAt = this.probedAt = now;
    this.answersDue = 0;
    this.probeDue = undefined;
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
