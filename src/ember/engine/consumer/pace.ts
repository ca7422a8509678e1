import type { Timing } from "./request.ts";

const FIRST_GAP = 2;
const GAP_GROWTH = 4;
/** The least that an answer is waited for before the next request goes out. */
const MIN_HOLD = 25;
/** A request may have been lost to noise, so this many answers in a row halve the gap. */
const ANSWERS_TO_RELAX = 64;
const LAG_DECAY = 7 / 8;

/**
 * How fast a provider can be asked. Some drop the requests that come while they are busy. Once one
 * has, it gets one at a time, with a gap after each answer that grows until none is lost.
 */
export class Pace {
  /** When the next request may go out. */
  freeAt = 0;
  /** 0 while the provider has dropped nothing. */
  private gap = 0;
  /** The longest that it has lately taken to begin an answer. */
  private lag = 0;
  private heardAt = 0;
  private streak = 0;

  constructor(private readonly timing: Timing) {}

  get isOneAtATime(): boolean {
    return this.gap > 0;
  }

  /** How long an answer may take before the request is suspected of having been dropped. */
  private get hold(): number {
    return Math.min(Math.max(MIN_HOLD, this.gap, 2 * this.lag), this.timing.timeout);
  }

  reset(): void {
    this.freeAt = this.gap = this.lag = this.streak = 0;
  }

  /**
   * When to ask again for what has been waiting since `now`. A provider that is merely slow is not
   * helped by more work, so one that has never dropped a request is asked as late as can be.
   */
  repeatAt(now: number, { timeout, patience }: Timing): number {
    const wait = Math.max(patience, this.hold);
    return this.isOneAtATime ? now + wait : now + timeout - Math.min(wait, timeout / 2);
  }

  sent(now: number): void {
    if (this.isOneAtATime) this.freeAt = now + this.hold;
  }

  /** A part of any answer has come. */
  heard(now: number): void {
    this.heardAt = now;
    if (this.isOneAtATime) this.freeAt = now + this.gap;
  }

  /** An answer has begun at the first asking. */
  answered(sentAt: number, now: number): void {
    this.lag = Math.max(now - Math.max(sentAt, this.heardAt), this.lag * LAG_DECAY);
    if (++this.streak < ANSWERS_TO_RELAX) return;
    this.streak = 0;
    if (this.gap > FIRST_GAP) this.gap /= 2;
  }

  /** An answer has begun only at the second. Returns whether the pace is now slower. */
  slowDown(sentAt: number, now: number): boolean {
    const { gap, timing } = this;
    // An answer that was long in coming may be to the first asking after all.
    if (now - sentAt > this.hold) this.lag = timing.timeout / 2;
    this.streak = 0;
    this.gap = Math.min(Math.max(FIRST_GAP, gap * GAP_GROWTH), timing.patience);
    return this.gap > gap;
  }
}
