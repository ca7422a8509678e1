import { xsHost } from "../../../hosts/xs/host.ts";
import { XsOneWireBuses } from "../../../hosts/xs/onewire.ts";
import { XsUdp } from "../../../hosts/xs/udp.ts";
import { bridge } from "../../../src/bridge/index.ts";
import { defineDevice, startDevice } from "../../../src/index.ts";
import { onewire } from "../../../src/onewire/index.ts";

declare function trace(text: string): void;

const channels = [{ pin: 4, pullUpPin: 12, programPin: 13 }, { pin: 5 }, { pin: 6 }, { pin: 7 }];
const device = defineDevice({
  name: "pins",
  tree: {},
  services: [onewire({ channels }), bridge({ password: "sesame", buttonFile: "MSG.0" })],
});

export default function main() {
  const buses = new XsOneWireBuses();
  const closed = buses.open(0, { pin: 6 })!;
  closed.reset();
  closed.close();
  closed.close();
  closed.reset();
  trace(`closed while busy: ${closed.poll()}\n`);
  startDevice(device, xsHost({ udp: new XsUdp(), onewire: buses }));
}
