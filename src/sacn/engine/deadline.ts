import { NEVER } from "../../ports/clock.ts";

/**
 * When an engine next has work. Input only ever brings it forward, so a packet costs no search, and
 * the engine works it out afresh in each `poll`.
 */
export class Deadline {
  time = NEVER;

  constructor(private readonly onEarlier: ((time: number) => void) | undefined) {}

  include(time: number): void {
    if (time >= this.time) return;
    this.time = time;
    this.onEarlier?.(time);
  }

  /** For an owner that calls `run`, and so learns even of a later time only by the callback. */
  announce(): void {
    if (this.time !== NEVER) this.onEarlier?.(this.time);
  }
}
