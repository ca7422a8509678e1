import { VirtualClock } from "../../hosts/sim/clock.ts";
import { NONE } from "../../src/bytes/bit-set.ts";
import { defineDevice, startDevice, Value } from "../../src/index.ts";

/** A value record from a plain value. A number is an integer unless wrapped by `realValue`. */
export function valueOf(plain) {
  if (plain instanceof Value) return plain;
  const value = new Value();
  if (plain === null) return value;
  if (plain instanceof Uint8Array) return value.setOctets(plain, 0, plain.length);
  if (typeof plain === "boolean") return value.setBoolean(plain);
  if (typeof plain === "bigint") return value.setBigInt(plain);
  if (typeof plain === "number") return value.setInteger(plain);
  const bytes = Buffer.from(plain);
  return value.setString(bytes, 0, bytes.length);
}

export const realValue = (number) => new Value().setReal(number);

/** Starts a device with a service that hands the test what services get. */
export function startProbed(tree, start?) {
  let state;
  const probe = {
    name: "probe",
    prepare: () => ({
      start(given) {
        state = given;
        return { counters: {}, close() {} };
      },
    }),
  };
  const clock = new VirtualClock();
  const warnings: string[] = [];
  const definition = defineDevice({ name: "box", tree, services: [probe], start });
  const running = startDevice(definition, { clock, warn: (message) => warnings.push(message) });
  const id = (path) => definition.model.find(path);
  return { device: running.tree as any, running, state, id, clock, warnings };
}

/** Takes all that is dirty. */
export function drain(subscriber) {
  const ids: number[] = [];
  for (let id = subscriber.take(); id !== NONE; id = subscriber.take()) ids.push(id);
  return ids;
}
