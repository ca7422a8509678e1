import type { Member } from "../../bytes/enumeration.ts";
import { NEVER } from "../../ports/clock.ts";
import type { Link } from "./peer.ts";

/** The four levels of the bridge's scheduler. A task runs only when none above it is due. */
export const Level = Object.freeze({
  /** Left to applications. */
  urgent: 0,
  /** The serial line, parsing and retries. */
  messages: 1,
  /** Timed events and reports. */
  events: 2,
  /** Left to applications. */
  background: 3,
});
export type Level = Member<typeof Level>;

/** After this many tasks, the device's other protocols get their turn. */
const TASKS_PER_TURN = 4;

export interface Task {
  readonly level: Level;
  /** When it next wants to run. The scheduler sets this to `NEVER` as it calls `run`. */
  due: number;
  run(now: number): void;
}

/** Runs tasks to completion: the highest level first, and within a level the one due longest. */
export class Scheduler {
  private readonly tasks: Task[] = [];

  constructor(private readonly link: Pick<Link, "wake">) {}

  add(task: Task): void {
    this.tasks.push(task);
  }

  /** Has a task run at `time`, unless it is due sooner. */
  request(task: Task, time: number): void {
    if (time >= task.due) return;
    task.due = time;
    this.link.wake();
  }

  /** Does a bounded piece of work, and returns when there is more. */
  poll(now: number): number {
    for (let count = 0; count < TASKS_PER_TURN; count++) {
      const task = this.mostUrgent(now);
      if (!task) break;
      task.due = NEVER;
      task.run(now);
    }
    let due = NEVER;
    for (let index = 0; index < this.tasks.length; index++)
      due = Math.min(due, this.tasks[index].due);
    return due;
  }

  private mostUrgent(now: number): Task | undefined {
    let best: Task | undefined;
    for (let index = 0; index < this.tasks.length; index++) {
      const task = this.tasks[index];
      if (task.due > now) continue;
      if (!best || (task.level - best.level || task.due - best.due) < 0) best = task;
    }
    return best;
  }
}
