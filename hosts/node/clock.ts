import { type Alarm, type Clock, NEVER } from "../../src/ports/clock.ts";

/** `setTimeout` fires at once for any delay above this. */
const MAX_DELAY = 2 ** 31 - 1;

/** Engines set their alarm after every event, so a timer that would ring too early is kept. */
class NodeAlarm implements Alarm {
  private time = NEVER;
  private closed = false;
  private immediate: NodeJS.Immediate | undefined;
  private timeout: NodeJS.Timeout | undefined;
  private timeoutAt = NEVER;

  constructor(private readonly onRing: () => void) {}

  set(time: number): void {
    if (this.closed) return;
    this.time = time;
    const delay = time - performance.now();
    if (delay <= 0) {
      this.immediate ??= setImmediate(() => {
        this.immediate = undefined;
        this.check();
      });
    } else if (time === NEVER || time < this.timeoutAt) {
      clearTimeout(this.timeout);
      this.timeoutAt = time;
      if (time !== NEVER)
        this.timeout = setTimeout(() => this.expire(), Math.min(delay, MAX_DELAY));
    }
  }

  close(): void {
    this.set(NEVER);
    this.closed = true;
  }

  private expire(): void {
    this.timeoutAt = NEVER;
    this.check();
  }

  private check(): void {
    if (performance.now() < this.time) return this.set(this.time);
    this.time = NEVER;
    this.onRing();
  }
}

/** Node's monotonic clock. An alarm that is set keeps the process alive. */
export class NodeClock implements Clock {
  now(): number {
    return performance.now();
  }

  alarm(onRing: () => void): Alarm {
    return new NodeAlarm(onRing);
  }
}
