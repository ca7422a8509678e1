import type { SampleClock } from "cinderwire";
import { FAST_BATCH, type Meter } from "./tree.ts";

/** Gathers LAF at even steps of the sample count, and sends it in batches as `FastLAF`. */
export class FastLog {
  private readonly bytes = new Uint8Array(2 * FAST_BATCH);
  private readonly view = new DataView(this.bytes.buffer);
  private filled = 0;
  private firstTime = 0;
  /** In samples. Neither need be whole. */
  private interval = 0;
  private remaining = 0;

  constructor(
    private readonly meter: Meter,
    private readonly clock: SampleClock,
  ) {}

  /** How many more samples the next value needs. */
  get needed(): number {
    return Math.max(1, Math.ceil(this.remaining));
  }

  setInterval(seconds: number): void {
    this.interval = this.remaining = seconds * this.clock.rate;
    this.meter.FastLAF.setPeriod(seconds);
  }

  /** Takes the level, in hundredths, after the samples `[start, end)` of the latest block. */
  take(start: number, end: number, level: number): void {
    this.remaining -= end - start;
    if (this.remaining > 0) return;
    if (this.filled === 0) this.firstTime = this.clock.timeAt(end + this.remaining);
    this.remaining += this.interval;
    this.view.setInt16(this.filled, level, true);
    this.filled += 2;
    if (this.filled === this.bytes.length) this.flush();
  }

  flush(): void {
    if (this.filled > 0) this.meter.FastLAF.sendBytes(this.bytes, 0, this.filled, this.firstTime);
    this.filled = 0;
  }
}
