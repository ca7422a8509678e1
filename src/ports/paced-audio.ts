import type { AudioInput, AudioOptions } from "./audio.ts";
import type { Alarm, Clock } from "./clock.ts";

/** A source that is later than this skips ahead, as a real input would overrun. */
const MAX_LAG_MS = 1000;

/** Samples that can be had at any speed, such as those of a file or a generator. */
export interface SampleSource {
  readonly sampleRate: number;
  /** Fills `block` with the next signed 24-bit samples. */
  fill(block: Int32Array): void;
  close?(): void;
}

/** Delivers a source's samples at the pace of a clock, as an audio input does. */
export class PacedAudio implements AudioInput {
  readonly sampleRate: number;
  private readonly alarm: Alarm;
  private readonly blockMs: number;
  private due: number;

  constructor(
    private readonly clock: Clock,
    private readonly source: SampleSource,
    private readonly options: AudioOptions,
  ) {
    this.sampleRate = source.sampleRate;
    this.blockMs = (1000 * options.block.length) / source.sampleRate;
    this.due = clock.now() + this.blockMs;
    this.alarm = clock.alarm(() => this.deliver());
    this.alarm.set(this.due);
  }

  close(): void {
    this.alarm.close();
    this.source.close?.();
  }

  private deliver(): void {
    const now = this.clock.now();
    const afterGap = now - this.due > MAX_LAG_MS;
    this.due = (afterGap ? now : this.due) + this.blockMs;
    this.alarm.set(this.due);
    this.source.fill(this.options.block);
    this.options.onBlock(afterGap);
  }
}
