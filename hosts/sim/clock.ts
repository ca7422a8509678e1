import { type Alarm, type Clock, NEVER } from "../../src/ports/clock.ts";

/** More rings than this at one instant mean that something never goes to sleep. */
const MAX_RINGS_AT_ONCE = 1_000_000;

class VirtualAlarm implements Alarm {
  time = NEVER;

  constructor(
    readonly onRing: () => void,
    private readonly alarms: VirtualAlarm[],
  ) {
    alarms.push(this);
  }

  set(time: number): void {
    this.time = time;
  }

  close(): void {
    const index = this.alarms.indexOf(this);
    if (index >= 0) this.alarms.splice(index, 1);
  }
}

/** A clock that moves only when told to. Running it allocates nothing. */
export class VirtualClock implements Clock {
  private readonly alarms: VirtualAlarm[] = [];

  constructor(private time = 0) {}

  now(): number {
    return this.time;
  }

  alarm(onRing: () => void): Alarm {
    return new VirtualAlarm(onRing, this.alarms);
  }

  /** Moves on by `duration` ms, ringing each alarm at its time. With 0, runs what is due. */
  advance(duration = 0): void {
    const end = this.time + duration;
    let rings = 0;
    for (let alarm = this.earliest(end); alarm; alarm = this.earliest(end)) {
      rings = alarm.time > this.time ? 0 : rings + 1;
      if (rings > MAX_RINGS_AT_ONCE) throw new Error("An alarm keeps ringing at one instant.");
      this.time = Math.max(this.time, alarm.time);
      alarm.time = NEVER;
      alarm.onRing();
    }
    this.time = end;
  }

  private earliest(end: number): VirtualAlarm | undefined {
    let first: VirtualAlarm | undefined;
    for (let index = 0; index < this.alarms.length; index++) {
      const alarm = this.alarms[index];
      if (alarm.time <= end && (!first || alarm.time < first.time)) first = alarm;
    }
    return first;
  }
}
