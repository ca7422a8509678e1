import { startDevice } from "cinderwire";
import { XsDmxLines, xsHost, XsStore, XsTcp, XsUdp } from "cinderwire/xs";
import Ethernet from "ethernet";
import node from "./device.ts";

export default function main(): void {
  const udp = new XsUdp();
  startDevice(node, xsHost({ tcp: new XsTcp(), udp, store: new XsStore(), dmx: new XsDmxLines() }));
  new Ethernet((message) => {
    if (message === Ethernet.gotIP) udp.rejoin();
  });
}
