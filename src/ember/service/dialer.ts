import { type Alarm, type Clock, NEVER } from "../../ports/clock.ts";
import type { Stream } from "../../ports/stream.ts";
import type { Consumer } from "../engine/consumer/consumer.ts";

const FIRST_DELAY = 250;
const LONGEST_DELAY = 8000;

/** Drives a consumer from a host's clock, and connects it again for ever, with back-off. */
export class Dialer {
  private readonly alarm: Alarm;
  private dialAt = 0;
  private delay = FIRST_DELAY;
  private connections = 0;
  private woken = false;
  private closed = false;

  /** Asks for a turn. Give it to the consumer as `onWork`. */
  readonly wake = (): void => {
    this.woken = true;
    if (!this.closed) this.alarm.set(0);
  };

  /**
   * `dial` opens a stream, or returns undefined if it cannot just now. `beforePoll` lets the owner
   * submit requests at the start of each turn.
   */
  constructor(
    private readonly consumer: Consumer,
    private readonly clock: Clock,
    private readonly dial: () => Stream | undefined,
    private readonly beforePoll?: () => void,
  ) {
    this.alarm = clock.alarm(() => this.turn());
    this.wake();
  }

  /** Drops the connection and dials at once, for when `dial` has a new address. */
  redial(): void {
    this.consumer.close();
    this.dialAt = 0;
    this.delay = FIRST_DELAY;
    this.wake();
  }

  /** Always safe, also a second time. */
  close(): void {
    this.closed = true;
    this.alarm.close();
    this.consumer.close();
  }

  private turn(): void {
    const { consumer } = this;
    const now = this.clock.now();
    if (!consumer.stream && now >= this.dialAt) this.connect(now);
    this.beforePoll?.();
    // A listener may ask for another turn from within the poll, which must not be overwritten.
    this.woken = false;
    const deadline = consumer.poll(now);
    if (this.closed) return;
    if (!consumer.stream && this.dialAt === NEVER) this.backOff(now);
    this.alarm.set(this.woken ? now : Math.min(deadline, this.dialAt));
  }

  private connect(now: number): void {
    const stream = this.dial();
    this.dialAt = NEVER;
    if (!stream) return;
    stream.watch(this.wake);
    this.consumer.open(stream, now);
  }

  /** Only a provider that spoke earns a quick return. One that merely accepts does not. */
  private backOff(now: number): void {
    const { connections } = this.consumer.counters;
    if (connections !== this.connections) this.delay = FIRST_DELAY;
    this.connections = connections;
    this.dialAt = now + this.delay;
    this.delay = Math.min(2 * this.delay, LONGEST_DELAY);
  }
}
