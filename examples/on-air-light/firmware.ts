import { startDevice } from "cinderwire";
import { xsHost, XsTcp } from "cinderwire/xs";
import light from "./device.ts";

export default function main(): void {
  startDevice(light, xsHost({ tcp: new XsTcp() }));
}
