// Universe 1 goes out on a DMX line, comes back in on the same pin, and is sent as universe 2.

import { defineDevice, startDevice } from "cinderwire";
import { dmx } from "cinderwire/dmx";
import { storedCid, formatCid } from "cinderwire/sacn";
import { XsDmxLines, xsHost, XsStore, XsUdp } from "cinderwire/xs";

const loop = defineDevice({
  name: "loop",
  tree: {},
  services: [
    dmx({
      lines: {
        out: { direction: "output", universe: 1, uart: { port: 2, data: 17 } },
        in: { direction: "input", universe: 2, uart: { port: 1, data: 17 } },
      },
      universes: { 2: { unicast: ["127.0.0.1:5570"] } },
    }),
  ],
});

export default function main() {
  const host = xsHost({ udp: new XsUdp(), store: new XsStore(), dmx: new XsDmxLines() });
  // The second start needs the UARTs and the port back, and has to find the CID in the store.
  startDevice(loop, host).close();
  host.warn(`CID ${formatCid(storedCid(host))}`);
  startDevice(loop, host);
}
