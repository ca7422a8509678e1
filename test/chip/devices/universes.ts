// More universes than the MAC can filter, on both versions of IP, and DNS-SD beside them.

import { defineDevice, diagnostics, integer, node } from "cinderwire";
import { ember } from "cinderwire/ember";
import { sacn } from "cinderwire/sacn";

const UNIVERSES = Array.from({ length: 12 }, (_, index) => index + 1);
const each = (entry) => Object.fromEntries(UNIVERSES.map(entry));

export default defineDevice({
  name: "rig",
  tree: { levels: node(each((universe) => [`u${universe}`, integer({ min: 0, max: 255 })])) },
  services: [
    ember({ announce: true, maxConsumers: 2 }),
    sacn({
      ipv6: true,
      maxSources: 1,
      inputs: each((universe) => [`levels/u${universe}`, { universe, slot: 512 }]),
    }),
    diagnostics(),
  ],
});
