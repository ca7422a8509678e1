// A device that announces itself, and prints each level of universe 1's first slot.
import { defineDevice, integer } from "cinderwire";
import { ember } from "cinderwire/ember";
import { sacn } from "cinderwire/sacn";

export default defineDevice({
  name: "lamp",
  tree: { level: integer({ min: 0, max: 255 }) },
  services: [
    ember({ announce: true }),
    sacn({
      ipv6: process.env.LAMP_IPV6 !== undefined,
      samplingTime: 0,
      priorityWait: 0,
      inputs: { level: { universe: 1, slot: 1 } },
    }),
  ],
  start(device) {
    device.level.onChange((level) => console.log(`level ${level}`));
  },
});
