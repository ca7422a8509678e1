import { startDevice } from "cinderwire";
import { sampleBus, simulatedBuses } from "cinderwire/sim";
import { xsHost, XsSerialLines, XsTcp, XsUdp } from "cinderwire/xs";
import config from "mc/config";
import studio from "./device.ts";

export default function main(): void {
  const serial = new XsSerialLines({ ember: config.serial });
  const host = xsHost({ tcp: new XsTcp(), udp: new XsUdp(), serial });
  startDevice(studio, { ...host, onewire: simulatedBuses([sampleBus(host.clock)]) });
}
