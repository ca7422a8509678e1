import { startDevice } from "cinderwire";
import { sampleBus, simulatedBuses } from "cinderwire/sim";
import { xsHost, XsHttp, XsSerialLines, XsStore, XsTcp, XsUdp } from "cinderwire/xs";
import config from "mc/config";
import studio from "./device.ts";

export default function main(): void {
  const serial = new XsSerialLines({ ember: config.serial });
  const tcp = new XsTcp();
  const http = new XsHttp(tcp);
  const host = xsHost({ tcp, udp: new XsUdp(), serial, http, store: new XsStore() });
  startDevice(studio, { ...host, onewire: simulatedBuses([sampleBus(host.clock)]) });
}
