// An Ethernet-to-DMX node for a WT32-ETH01 with two RS-485 transceivers. A technician patches it on
// its page, and a control system can do so, and watch its sources and its lines, over Ember+.

import { defineDevice, diagnostics, node, string } from "cinderwire";
import { dmx } from "cinderwire/dmx";
import { ember } from "cinderwire/ember";
import { settings } from "cinderwire/settings";
import { update } from "cinderwire/update";
import { webxi } from "cinderwire/webxi";

export default defineDevice({
  name: "node",
  description: "DMX node",
  tree: {
    identity: node({ product: string({ default: "Cinderwire DMX node", maxBytes: 24 }) }),
  },
  services: [
    ember(),
    dmx({
      lines: {
        // Universe 1 goes to the stage. If the network fails, the look stays for half a minute.
        stage: {
          direction: "output",
          universe: 1,
          uart: { port: 2, data: 15, direction: 4 },
          path: "/dev/ttyUSB0",
          onLoss: "fade",
          holdTime: 30_000,
          fadeTime: 5000,
        },
        // A desk that is plugged in here appears on the network as universe 2.
        desk: { direction: "input", universe: 2, uart: { port: 1, data: 5, direction: 14 } },
      },
    }),
    // The page, on which the box is set up. It takes updates once a password is set there.
    webxi(),
    settings(),
    update(),
    diagnostics(),
  ],
});
