import { VirtualClock } from "../../hosts/sim/clock.ts";
import { SimulatedBus } from "../../hosts/sim/onewire/bus.ts";
import { formatRom } from "../../src/onewire/codec/rom.ts";
import { Master } from "../../src/onewire/engine/master.ts";
import { RomSearch } from "../../src/onewire/engine/search.ts";
import { BusStatus } from "../../src/onewire/engine/status.ts";
import { networkSettings, OneWireNetwork } from "../../src/onewire/service/network.ts";

/** A bare master on a simulated bus. `perform` runs operations as one job, for the last status. */
export function masterBench(devices, features?) {
  const clock = new VirtualClock();
  const bus = new SimulatedBus(clock, devices, features);
  const alarm = clock.alarm(() => alarm.set(master.poll(clock.now())));
  const master = new Master(bus, () => alarm.set(0));
  let steps = [];
  let last;
  const job = {
    due: Infinity,
    begin: () => steps.shift()(),
    resume(status) {
      last = status;
      steps.shift()?.();
    },
  };
  master.add(job);
  const perform = (...operations) => {
    steps = operations;
    job.due = 0;
    master.wake();
    clock.advance(1000);
    return last;
  };
  const findAll = (walk = new RomSearch()) => {
    const found = [];
    while (walk.depth > 0) {
      if (perform(() => master.search(walk)) === BusStatus.ok) found.push(formatRom(walk.rom));
    }
    return found.sort();
  };
  return { clock, bus, master, perform, findAll };
}

/** A network on simulated buses, one for each list of devices, with a log of all that it says. */
export function networkBench(lists, options = {}, features?) {
  const clock = new VirtualClock();
  const buses = lists.map((devices) => new SimulatedBus(clock, devices, features));
  const network = new OneWireNetwork(clock, buses, networkSettings(options));
  const { roster } = network;
  const log = { events: [], temperatures: [], switches: [] };
  const id = (entry) => formatRom(roster.bytes, roster.romAt(entry));
  roster.observers.push({
    onArrival: (entry) => log.events.push(`+${id(entry)}@${roster.channel(entry)}`),
    onDeparture: (entry) => log.events.push(`-${id(entry)}@${roster.channel(entry)}`),
    onTemperature: (entry, celsius) => log.temperatures.push([id(entry), celsius]),
    onSwitch: (_entry, state) => log.switches.push(state),
  });
  return { clock, buses, bus: buses[0], network, ...log };
}

/** Runs a virtual clock until a promise settles. */
export async function settle(clock, promise) {
  let pending = true;
  const done = () => (pending = false);
  promise.then(done, done);
  for (let round = 0; pending && round < 100_000; round++) {
    await Promise.resolve();
    clock.advance(1);
  }
  return promise;
}
