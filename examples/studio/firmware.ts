import { startDevice } from "cinderwire";
import { sampleBus, simulatedBuses } from "cinderwire/sim";
import { xsHost, XsHttp, XsSerialLines, XsStore, XsSystem, XsTcp, XsUdp } from "cinderwire/xs";
import config from "mc/config";
import studio from "./device.ts";

export default function main(): void {
  const serial = new XsSerialLines({ ember: config.serial });
  const tcp = new XsTcp();
  const network = { tcp, udp: new XsUdp(), http: new XsHttp(tcp) };
  const host = xsHost({ ...network, serial, store: new XsStore(), system: new XsSystem() });
  startDevice(studio, { ...host, onewire: simulatedBuses([sampleBus(host.clock)]) });
}
