import { startDevice } from "cinderwire";
import { xsHost, XsSerialLines, XsTcp, XsUdp } from "cinderwire/xs";
import config from "mc/config";
import studio from "./device.ts";

export default function main(): void {
  const serial = new XsSerialLines({ ember: config.serial });
  startDevice(studio, xsHost({ tcp: new XsTcp(), udp: new XsUdp(), serial }));
}
