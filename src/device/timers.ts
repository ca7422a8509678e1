import { type Alarm, type Clock, NEVER } from "../ports/clock.ts";

/** A reusable timer. Starting and stopping it allocates nothing. */
export interface Timer {
  /** Calls the timer's function once, after `delay` ms. Replaces any earlier start. */
  after(delay: number): void;
  /** Calls it every `interval` ms, without drift. Turns that were missed are left out. */
  every(interval: number): void;
  stop(): void;
}

/** What `start` gets beside the tree, so that the same code keeps time on every host. */
export interface Runtime {
  /** Milliseconds since some start. Never goes back and never wraps. */
  now(): number;
  /** A stopped timer, which lasts as long as the device. Make timers once, in `start`. */
  timer(callback: () => unknown): Timer;
}

class AlarmTimer implements Timer {
  readonly alarm: Alarm;
  private due = NEVER;
  private interval = NEVER;

  constructor(
    private readonly clock: Clock,
    private readonly callback: () => unknown,
    private readonly onFault: (error: unknown) => void,
  ) {
    this.alarm = clock.alarm(this.ring.bind(this));
  }

  after(delay: number): void {
    this.schedule(this.clock.now() + delay, NEVER);
  }

  every(interval: number): void {
    if (!(interval >= 1)) throw new RangeError("Give a timer an interval of at least 1 ms.");
    this.schedule(this.clock.now() + interval, interval);
  }

  stop(): void {
    this.schedule(NEVER, NEVER);
  }

  private schedule(due: number, interval: number): void {
    this.due = due;
    this.interval = interval;
    this.alarm.set(due);
  }

  private ring(): void {
    const { due, interval } = this;
    const turns = Math.floor(Math.max(0, this.clock.now() - due) / interval) + 1;
    this.schedule(due + turns * interval, interval);
    try {
      const outcome = this.callback();
      if (outcome instanceof Promise) outcome.catch(this.onFault);
    } catch (error) {
      this.onFault(error);
    }
  }
}

export class Timers implements Runtime {
  private readonly timers: AlarmTimer[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly onFault: (error: unknown) => void,
  ) {}

  now(): number {
    return this.clock.now();
  }

  timer(callback: () => unknown): Timer {
    const timer = new AlarmTimer(this.clock, callback, this.onFault);
    this.timers.push(timer);
    return timer;
  }

  close(): void {
    for (const timer of this.timers) timer.alarm.close();
  }
}
