import { NEVER } from "../../ports/clock.ts";

/**
 * When an engine next has work. Input only ever brings it forward, so a packet costs no search, and
 * the engine works it out afresh each time that it runs.
 */
export class Deadline {
  time = NEVER;

  constructor(private readonly onEarlier: ((time: number) => void) | undefined) {}

  include(time: number): void {
    if (time >= this.time) return;
    this.time = time;
    this.onEarlier?.(time);
  }

  clear(): void {
    this.time = NEVER;
  }
}
