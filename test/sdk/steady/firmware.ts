// Ember+ and sACN on the real adapters. The heap's figures are parameters: a trace would allocate.

import {
  boolean,
  defineDevice,
  func,
  integer,
  matrix,
  real,
  startDevice,
  string,
} from "cinderwire";
import { ember } from "cinderwire/ember";
import { sacn } from "cinderwire/sacn";
import { xsHost, XsSystem, XsTcp, XsUdp } from "cinderwire/xs";

const access = "readWrite";

const device = defineDevice({
  name: "studio",
  tree: {
    gain: real({ access }),
    label: string({ access }),
    router: matrix({ targets: 8, sources: 8 }),
    meter: real({ stream: true }),
    house: integer({ min: 0, max: 255 }),
    dimmer: integer({ min: 0, max: 255, access }),
    measure: func({ result: { done: boolean() } }),
    collections: integer(),
    freeSlots: integer(),
    freeChunkBytes: integer(),
  },
  services: [
    ember({ streams: [{ format: "float32le", parameters: ["meter"] }] }),
    sacn({
      cid: "ef07c8dd-0064-4401-a3a2-459ef8e6143e",
      inputs: { house: { universe: 1, slot: 512 } },
      outputs: { dimmer: { universe: 2, slot: 1 } },
      universes: { 2: { unicast: ["127.0.0.1:5569"] } },
    }),
  ],
  start(studio, runtime) {
    runtime.timer(() => studio.meter.set(Math.sin(runtime.now()))).every(50);
    const system = new XsSystem();
    studio.measure.onInvoke(({ result }) => {
      studio.collections.set(system.collections());
      studio.freeSlots.set(system.freeSlots());
      studio.freeChunkBytes.set(system.freeChunkBytes());
      result.done.set(true);
    });
  },
});

export default function main(): void {
  startDevice(device, xsHost({ tcp: new XsTcp(), udp: new XsUdp() }));
}
