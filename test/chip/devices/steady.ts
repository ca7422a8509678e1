// Ember+ and sACN in both directions, with a stream and a matrix.

import { defineDevice, diagnostics, integer, matrix, real, string } from "cinderwire";
import { ember } from "cinderwire/ember";
import { sacn } from "cinderwire/sacn";

const access = "readWrite";

export default defineDevice({
  name: "studio",
  tree: {
    gain: real({ access }),
    label: string({ access }),
    router: matrix({ targets: 8, sources: 8 }),
    meter: real({ stream: true }),
    house: integer({ min: 0, max: 255 }),
    dimmer: integer({ min: 0, max: 255, access }),
  },
  services: [
    ember({ streams: [{ format: "float32le", parameters: ["meter"] }] }),
    sacn({
      cid: "ef07c8dd-0064-4401-a3a2-459ef8e6143e",
      inputs: { house: { universe: 1, slot: 512 } },
      outputs: { dimmer: { universe: 2, slot: 1 } },
      universes: { 2: { unicast: ["10.77.0.1:5569"] } },
    }),
    diagnostics(),
  ],
  start(studio, runtime) {
    runtime.timer(() => studio.meter.set(Math.sin(runtime.now()))).every(50);
  },
});
