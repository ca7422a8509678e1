/** An audio input may deliver up to a second late, and still lose nothing. */
const USUAL_SLACK_MS = 1500;
/** Holds back a source whose crystal runs fast, or that sends faster than it has declared. */
const MAX_LEAD_MS = 2000;

/**
 * Times samples by counting them, so that the delays of their delivery do not show. Times are on
 * the scale of `Runtime.now`. Nothing here allocates.
 */
export class SampleClock {
  /** Whole milliseconds, so that adding to it loses no precision. NaN before the first block. */
  private origin = NaN;
  /** From the origin, the samples before the latest block and those up to its end. */
  private before = 0;
  private counted = 0;

  /**
   * @param rate Samples a second.
   * @param slack How many milliseconds a block may be late before it counts as following a gap.
   */
  constructor(
    public rate: number,
    private readonly slack = USUAL_SLACK_MS,
  ) {}

  /**
   * Counts a block, and returns the time of its first sample. `estimate` is that time as the host's
   * clock suggests it. It places the first block, and measures gaps.
   */
  advance(samples: number, estimate: number, afterGap = false): number {
    const { slack } = this;
    this.before = this.counted;
    const late = estimate - this.timeAt(0);
    if (late > (afterGap ? 0 : slack)) {
      // A gap is a whole number of samples, unless the source has resumed out of step.
      this.before += Math.round((late * this.rate) / 1000);
      if (Math.abs(estimate - this.timeAt(0)) > slack / 2) this.restart();
    } else if (late < -MAX_LEAD_MS) {
      this.origin += Math.floor(late + MAX_LEAD_MS);
    }
    if (Number.isNaN(this.origin)) {
      this.origin = Math.ceil(estimate);
      this.before = 0;
    }
    this.counted = this.before + samples;
    return this.timeAt(0);
  }

  /** The time of the sample at this index of the latest block. */
  timeAt(index: number): number {
    return this.origin + (1000 * (this.before + index)) / this.rate;
  }

  /** Makes the next block the first, as is needed after a change of `rate`. */
  restart(): void {
    this.origin = NaN;
  }
}
