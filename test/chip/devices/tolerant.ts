// A device with every service that makes allowances for its peers.

import { boolean, defineDevice, integer, real } from "cinderwire";
import { bridge } from "cinderwire/bridge";
import { ember, follow } from "cinderwire/ember";
import { onewire } from "cinderwire/onewire";
import { sacn } from "cinderwire/sacn";
import { SimulatedBus, simulatedBuses, SimulatedClone } from "cinderwire/sim";
import { webxi } from "cinderwire/webxi";

/** The emulator has no 1-Wire line. This clone is at the very 25 °C with which it wakes. */
const cloneOnBus: any = Object.freeze({
  name: "clone",
  prepare: () =>
    Object.freeze({
      start(_tree, host) {
        const clone = new SimulatedClone("28.010203040506", 25);
        host.onewire = simulatedBuses([new SimulatedBus(host.clock, [clone])]);
        return { counters: {}, close() {} };
      },
    }),
});

export default defineDevice({
  name: "box",
  tree: {
    level: integer({ min: 0, max: 255 }),
    dimmer: real({ min: -60, max: 0, default: -1 }),
    lost: real(),
    onAir: boolean({ access: "readWrite" }),
  },
  services: [
    cloneOnBus,
    ember({ maxConsumers: 2 }),
    follow({ host: "10.77.0.1", bindings: { dimmer: "desk/gain", lost: "desk/gian" } }),
    sacn({ inputs: { level: { universe: 1, slot: 1 } } }),
    onewire({ aliases: { inlet: "28-060504030201" } }),
    bridge({ descriptors: { onAir: 0xa059 } }),
    webxi({ password: "sesame" }),
  ],
});
