// A device with settings on a simulated board, and a peer's hands on its tree.

import { onTestFinished } from "vitest";
import { simHost, SimulatedLink } from "../../hosts/sim/index.ts";
import { treeOf } from "../../src/device/handles/handles.ts";
import { CallState } from "../../src/device/state/calls.ts";
import { Origin, Status } from "../../src/device/state/values.ts";
import { defineDevice, startDevice, Value } from "../../src/index.ts";
import { settings } from "../../src/settings/index.ts";
import { valueOf } from "../support/device.ts";

export const plainBox = (options = {}, more: any = {}) =>
  defineDevice({
    name: "box",
    tree: {},
    ...more,
    services: [...(more.services ?? []), settings({ announce: false, ...options })],
  });

/** `link: null` is a computer. Pass an earlier box's `store` to start it again. */
export function startBox(definition = plainBox(), { link = {} as any, ...ports }: any = {}) {
  const simulated = simHost();
  const own = link ? new SimulatedLink(ports.clock ?? simulated.clock, link) : undefined;
  const host = { ...simulated, link: own, ...ports };
  const device = startDevice(definition, host);
  onTestFinished(() => device.close());
  const tree = treeOf(device.tree as any);
  const caller = tree.subscribe(() => undefined);
  const id = (path) => tree.model.find(path);
  const wait = (seconds) => host.clock.advance(1000 * seconds);
  wait(1);
  return {
    ...{ host, device, tree, wait, link: own!, store: host.store, warnings: host.warnings },
    get: (path) => tree.read(id(path), new Value()).toPlain(),
    /** Whether a peer's write is taken. */
    set: (path, value) => tree.write(id(path), valueOf(value), Origin.peer) === Status.ok,
    /** Whether a peer's call succeeds. */
    call(path, ...args) {
      const shape: any = tree.model.shapeOf(id(path));
      const calls = tree.calls(shape);
      const call = calls.reserve(shape.first, caller);
      if (call < 0) return false;
      args.forEach((arg, at) => tree.write(shape.calls.args[at].first, valueOf(arg), 2));
      calls.run(call, 0);
      const succeeded = calls.stateOf(call) === CallState.succeeded;
      calls.release(call);
      return succeeded;
    },
  };
}
