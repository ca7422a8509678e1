import { simHost } from "../../hosts/sim/host.ts";
import { defineDevice, startDevice } from "../../src/index.ts";
import { rules } from "../../src/rules/index.ts";

export function define(tree, list, { services = [], ...options }: any = {}) {
  return defineDevice({ name: "box", tree, services: [rules(list), ...services], ...options });
}

/** Starts a device with these rules on the virtual clock. */
export function start(tree, list, { host = simHost(), ...options }: any = {}) {
  const running = startDevice(define(tree, list, options), host);
  return { running, device: running.tree as any, host, clock: host.clock };
}

/** One rule from `a` to `b`. `give` sets each value in turn, and returns what each led to. */
export function oneRule(a, b, via, more = {}) {
  const started = start({ a, b }, [{ from: "a", to: "b", via, ...more }]);
  const { device, clock } = started;
  const give = (...values) => values.map((value) => (device.a.set(value), device.b.get()));
  return { ...started, give, changes: changesOf(device.b, clock) };
}

/** Fills with the time and the value of each change. */
export function changesOf(parameter, clock) {
  const changes: [number, unknown][] = [];
  parameter.onChange((value) => changes.push([clock.now(), value]));
  return changes;
}
