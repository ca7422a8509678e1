import type { Host } from "../ports/host.ts";
import type { DeviceDefinition, DeviceHandle } from "./define-device.ts";
import { createHandles } from "./handles/handles.ts";
import { Tree } from "./state/tree.ts";
import { Timers } from "./timers.ts";

/** A device that `startDevice` has started. */
export class RunningDevice<Elements> {
  private readonly state: Tree;
  private readonly timers: Timers;
  private handles: DeviceHandle<Elements> | undefined = undefined;

  constructor(definition: DeviceDefinition<Elements>, host: Host) {
    const { model } = definition;
    this.state = new Tree(model, (message) => host.warn(message));
    this.timers = new Timers(host.clock, (error) => this.state.callbacks.fault(model.root, error));
    try {
      // Services act only from the event loop, so peers never see the tree before `start` has run.
      for (const { name, prepared } of definition.services) {
        this.state.services.set(name, prepared.start(this.state, host));
      }
      definition.start?.(this.tree, this.timers);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** The handles that `start` gets. A device without code never pays for them. */
  get tree(): DeviceHandle<Elements> {
    this.handles ??= createHandles(this.state) as DeviceHandle<Elements>;
    return this.handles;
  }

  /** Allocates a snapshot of the device's own counters and of each service's, by its name. */
  counters(): Record<string, Record<string, number>> {
    const { refusals, callbacks } = this.state;
    const all: Record<string, Record<string, number>> = {
      device: { refusedWrites: refusals, applicationFaults: callbacks.faults },
    };
    this.state.services.forEach((service, name) => (all[name] = { ...service.counters }));
    return all;
  }

  /** Stops timers and closes every port. Always safe, also a second time. */
  close(): void {
    this.timers.close();
    for (const service of [...this.state.services.values()].reverse()) service.close();
    this.state.services.clear();
  }
}

/** Runs a device on a host. All the memory that streaming needs is allocated here. */
export function startDevice<Elements>(
  definition: DeviceDefinition<Elements>,
  host: Host,
): RunningDevice<Elements> {
  return new RunningDevice(definition, host);
}
