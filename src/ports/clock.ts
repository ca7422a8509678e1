/** The deadline of an engine that waits for nothing but input. */
export const NEVER = Infinity;

/** A reusable one-shot timer. */
export interface Alarm {
  /**
   * Replaces the alarm's time. It rings once, from the host's event loop and never from inside
   * this call, even if the time has passed. `NEVER` switches it off.
   */
  set(time: number): void;
  close(): void;
}

export interface Clock {
  /** Milliseconds since some start. Never goes back and never wraps. */
  now(): number;
  alarm(onRing: () => void): Alarm;
}
