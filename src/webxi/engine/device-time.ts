import type { Clock } from "../../ports/clock.ts";
import { Ticks, ticksPerSecond } from "../codec/time.ts";

/** A calendar that is ahead by more than this has been set, as SNTP does after start-up. */
const STEP_MS = 5000;

/** The time of day, counted by the host's steady clock so that it never goes back (§9.3). */
export class DeviceTime {
  /** When the service started, by the steady clock. */
  readonly start: number;
  readonly rate: number;
  /** The time of day when the steady clock read 0, whole and split to keep a tick's precision. */
  private seconds = 0;
  private milliseconds = 0;

  constructor(
    private readonly clock: Clock,
    family: number,
  ) {
    this.start = clock.now();
    this.rate = ticksPerSecond(family);
    this.anchor();
  }

  now(): number {
    return this.clock.now();
  }

  /** Follows the calendar if it has been set forward. */
  follow(): void {
    if (Date.now() - this.calendar() > STEP_MS) this.anchor();
  }

  stamp(ticks: Ticks, time: number): Ticks {
    return ticks.set(this.seconds, this.milliseconds + time, this.rate);
  }

  startTicks(): bigint {
    return this.stamp(new Ticks(), this.start).toBigInt();
  }

  /** Now, as in "2017-01-12T11:29:52Z". */
  text(): string {
    return `${new Date(this.calendar()).toISOString().slice(0, -".000Z".length)}Z`;
  }

  private calendar(): number {
    return this.seconds * 1000 + this.milliseconds + this.clock.now();
  }

  private anchor(): void {
    const calendar = Date.now();
    this.seconds = Math.floor(calendar / 1000);
    this.milliseconds = (calendar % 1000) - Math.floor(this.clock.now());
  }
}
