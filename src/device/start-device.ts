import type { Host } from "../ports/host.ts";
import type { DeviceDefinition, DeviceHandle } from "./define-device.ts";
import { createHandles } from "./handles/handles.ts";
import { Settings } from "./persistence/settings.ts";
import { Tree } from "./state/tree.ts";
import { Timers } from "./timers.ts";

/** A device that `startDevice` has started. */
export class RunningDevice<Elements> {
  private readonly state: Tree;
  private handles: DeviceHandle<Elements> | undefined = undefined;
  private timers: Timers | undefined = undefined;
  private readonly settings: Settings | undefined;

  /** @internal */
  constructor(definition: DeviceDefinition<Elements>, platform: Host) {
    const state = (this.state = new Tree(definition.model, platform));
    // Warnings pass through the tree's log, since a device in a rack has no console.
    const warn = state.log.warn.bind(state.log);
    const host = Object.create(platform, { warn: { value: warn } }) as Host;
    this.settings = Settings.open(state, host);
    // Services act only from the event loop, so peers never see the tree before `start` has run.
    for (const { name, prepared, essential } of definition.services) {
      if (host.safeMode && !essential) continue;
      this.attempt(name, host, () => state.services.set(name, prepared.start(state, host)));
    }
    if (definition.start && !host.safeMode) this.startApplication(definition, host);
    this.settings?.begin();
    state.services.forEach((service, name) => this.attempt(name, host, () => service.begin?.()));
  }

  /** The handles that `start` gets. A device without code never pays for them. */
  get tree(): DeviceHandle<Elements> {
    this.handles ??= createHandles(this.state) as DeviceHandle<Elements>;
    return this.handles;
  }

  /** Allocates a snapshot of the device's own counters and of each service's, by its name. */
  counters(): Record<string, Record<string, number>> {
    const { refusedWrites, refusedPeers, applicationFaults } = this.state.log;
    const all: Record<string, Record<string, number>> = {
      device: { refusedWrites, refusedPeers, applicationFaults },
    };
    this.state.services.forEach((service, name) => (all[name] = { ...service.counters }));
    return all;
  }

  /** Stops timers, saves settings and closes every port. Always safe, also a second time. */
  close(): void {
    this.timers?.close();
    this.settings?.close();
    for (const service of [...this.state.services.values()].reverse()) service.close();
    this.state.services.clear();
  }

  /** Takes one step in the start of a service. */
  private attempt(name: string, host: Host, step: () => unknown): void {
    try {
      step();
    } catch (error) {
      if (!host.unattended) {
        this.close();
        throw error;
      }
      // Throwing would restart a board for ever, out of reach of a firmware update.
      host.warn(`The service ${name} did not start: ${String(error)}`);
      this.state.services.get(name)?.close();
      this.state.services.delete(name);
    }
  }

  /** A `start` that throws leaves the protocols running, so that the fault can be seen. */
  private startApplication(definition: DeviceDefinition<Elements>, host: Host): void {
    const { callbacks, model } = this.state;
    this.timers = new Timers(host.clock, callbacks.fault.bind(callbacks, model.root));
    try {
      callbacks.follow(model.root, definition.start?.(this.tree, this.timers));
    } catch (error) {
      callbacks.fault(model.root, error);
    }
  }
}

/** Runs a device on a host. All the memory that streaming needs is allocated here. */
export function startDevice<Elements>(
  definition: DeviceDefinition<Elements>,
  host: Host,
): RunningDevice<Elements> {
  return new RunningDevice(definition, host);
}
