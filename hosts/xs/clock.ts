import Time from "time";
import Timer from "timer";
import { type Alarm, type Clock, NEVER } from "../../src/ports/clock.ts";

/** An ESP32 counts milliseconds in 32 bits, so the count must be read now and then. */
const LONGEST_SLEEP = 60_000;

class XsAlarm implements Alarm {
  time = NEVER;
  closed = false;

  constructor(
    private readonly clock: XsClock,
    readonly onRing: () => void,
    public next: XsAlarm | undefined,
  ) {}

  set(time: number): void {
    if (this.closed) return;
    this.time = time;
    this.clock.wakeBy(time);
  }

  close(): void {
    this.time = NEVER;
    this.closed = true;
  }
}

/** The clock of a Moddable host. All alarms share one timer, and setting one allocates nothing. */
export class XsClock implements Clock {
  private elapsed = 0;
  private ticks = Time.ticks;
  private first: XsAlarm | undefined = undefined;
  private wakeAt = LONGEST_SLEEP;
  private readonly timer = Timer.repeat(() => this.ring(), LONGEST_SLEEP);

  /** `onFault` gets what an alarm throws, which would otherwise restart the device. */
  constructor(private readonly onFault: (error: unknown) => void) {}

  now(): number {
    const { ticks } = Time;
    // The simulator's ticks are the time of day, which can be set back.
    this.elapsed += Math.max(0, (ticks - this.ticks) | 0);
    this.ticks = ticks;
    return this.elapsed;
  }

  alarm(onRing: () => void): Alarm {
    return (this.first = new XsAlarm(this, onRing, this.first));
  }

  /** For alarms. */
  wakeBy(time: number): void {
    if (time >= this.wakeAt) return;
    const now = this.now();
    const delay = Math.min(Math.max(Math.ceil(time - now), 1), LONGEST_SLEEP);
    this.wakeAt = delay === 1 ? -Infinity : now + delay;
    // The simulator's timers fire twice unless the interval equals the delay.
    Timer.schedule(this.timer, delay, delay);
  }

  private ring(): void {
    const now = this.now();
    this.wakeAt = -Infinity;
    for (let alarm = this.first; alarm; alarm = alarm.next) {
      if (alarm.time > now) continue;
      alarm.time = NEVER;
      try {
        alarm.onRing();
      } catch (error) {
        this.onFault(error);
      }
    }

    let earliest = now + LONGEST_SLEEP;
    while (this.first?.closed) this.first = this.first.next;
    for (let alarm = this.first; alarm; alarm = alarm.next) {
      while (alarm.next?.closed) alarm.next = alarm.next.next;
      earliest = Math.min(earliest, alarm.time);
    }
    this.wakeAt = NEVER;
    this.wakeBy(earliest);
  }
}
