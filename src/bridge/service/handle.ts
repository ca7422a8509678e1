import { type NodeHandle, serviceOf } from "../../device/handles/handles.ts";
import { type Timer, Timers } from "../../device/timers.ts";
import { type Alarm, NEVER } from "../../ports/clock.ts";
import { checkStructure } from "../codec/layout.ts";
import type { MessageWriter } from "../codec/writer.ts";
import { Part } from "../engine/mib.ts";
import { MAX_REPORT_BYTES } from "../engine/objects/reports.ts";
import { Level, type Scheduler, type Task } from "../engine/scheduler.ts";
import type { Administration } from "./objects/administration.ts";
import type { Regions } from "./objects/regions.ts";
import { BRIDGE } from "./options.ts";
import type { RunningBridge } from "./running.ts";

/** The application's handle on a running bridge. */
export interface Bridge {
  /** The real-time clock, in seconds since 1970 UTC. */
  time(): number;
  /**
   * Sends the objects in `message`, up to 224 bytes, to the collector and to watchers. Returns
   * false if there is no collector or its queue is full.
   */
  report(message: MessageWriter): boolean;
  /** A stopped timer whose function runs at a level of the scheduler. Make it once, in `start`. */
  task(level: Level, callback: () => void): Timer;
  /** Calls `listener` now, and after each verified download. The bytes last until the next call. */
  onRegion(name: string, listener: (contents: Uint8Array) => void): void;
}

class TaskAlarm implements Alarm, Task {
  due = NEVER;

  constructor(
    private readonly scheduler: Scheduler,
    readonly level: Level,
    readonly run: () => void,
  ) {
    scheduler.add(this);
  }

  set(time: number): void {
    this.due = NEVER;
    this.scheduler.request(this, time);
  }

  close(): void {
    this.due = NEVER;
  }
}

class BridgeHandle implements Bridge {
  constructor(private readonly running: RunningBridge) {}

  time(): number {
    return (this.running.engine.parts[Part.administration] as Administration).time;
  }

  report({ bytes, length, overflowed }: MessageWriter): boolean {
    if (overflowed || length > MAX_REPORT_BYTES || checkStructure(bytes, 0, length) !== length) {
      throw new RangeError(
        `Close each group of a report, and keep it in its buffer and ${MAX_REPORT_BYTES} bytes.`,
      );
    }
    const { reports } = this.running;
    reports.compose().objects(bytes, 0, length);
    return reports.publish(true);
  }

  task(level: Level, callback: () => void): Timer {
    if (!Object.values(Level).includes(level)) throw new RangeError("Give a task a Level, 0 to 3.");
    const { engine } = this.running;
    const clock = {
      now: () => engine.now,
      alarm: (onRing: () => void) => new TaskAlarm(engine.scheduler, level, onRing),
    };
    return new Timers(clock, (error) => this.fault(error)).timer(callback);
  }

  onRegion(name: string, listener: (contents: Uint8Array) => void): void {
    const regions = this.running.engine.parts[Part.regions] as Regions | undefined;
    const region = regions?.all.find((each) => each.shape.name === name);
    if (!region) throw new Error(`The bridge has no region "${name}". Add it to its "regions".`);
    const tell = (): void => listener(region.bytes.subarray(0, region.length));
    const earlier = region.onChange;
    region.onChange = () => {
      earlier?.();
      try {
        tell();
      } catch (error) {
        this.fault(error);
      }
    };
    tell();
  }

  private fault(error: unknown): void {
    const { callbacks, model } = this.running.tree;
    callbacks.fault(model.root, error);
  }
}

/** The bridge of a running device, for use in its `start`. */
export function bridgeOf(device: NodeHandle): Bridge {
  return new BridgeHandle(serviceOf(device, BRIDGE) as RunningBridge);
}
