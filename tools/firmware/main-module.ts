import type { LinkOptions } from "../../hosts/xs/link-options.ts";
import type { Board } from "./boards.ts";
import type { Budget } from "./budget.ts";
import type { PortName, Survey } from "./survey.ts";

/** How the generated module names the device's own. */
export const DEVICE_MODULE = "cinderwire-device";

/** For each port, the code that makes its adapter. Those that another needs come first. */
const ADAPTERS: Readonly<Record<PortName, string>> = {
  tcp: "new xs.XsTcp()",
  udp: "new xs.XsUdp()",
  http: "new xs.XsHttp(host.tcp)",
  serial: "new xs.XsSerialLines()",
  store: "new xs.XsStore()",
  dmx: "new xs.XsDmxLines()",
  onewire: "new xs.XsOneWireBuses()",
  files: "new xs.XsFiles()",
  audio: "new xs.XsAudio()",
  discovery: "new xs.XsDiscovery(host)",
  firmware: "new xs.XsFirmware()",
  pins: "new xs.XsPins()",
  system: "new xs.XsSystem()",
};

const SIMULATED_BUS = "sim.simulatedBuses([sim.sampleBus(host.clock)])";

/** The firmware's entry point, which has an adapter for each port in use and for no other. */
export function mainModule(
  { ports, counts }: Survey,
  board: Board,
  link: LinkOptions,
  budget: Budget | undefined,
): string {
  const adapters = {
    ...ADAPTERS,
    ...(budget && { udp: `new xs.XsUdp({ ringBytes: ${budget.groupRingBytes} })` }),
    // Invented readings never stand in for a bus that has a pin.
    ...((counts.oneWireBuses === 0 || !board.hardware) && { onewire: SIMULATED_BUS }),
  };
  const start = { ethernet: "startEthernet", wifi: "startWiFi", host: undefined }[board.link];
  // Discovery joins every group again too, its own and those of the host's UDP.
  const renew = ports.has("discovery") ? "host.discovery?.restart()" : "host.udp?.rejoin()";
  const onUp = ports.has("udp") || ports.has("discovery") ? `onUp: () => ${renew}` : "";
  return [
    'import { startDevice } from "cinderwire";',
    'import * as sim from "cinderwire/sim";',
    'import * as xs from "cinderwire/xs";',
    `import device from "${DEVICE_MODULE}";`,
    "export default function main() {",
    "  xs.logLine(`device ${device.name}`);",
    "  const host = xs.xsHost({ unattended: true });",
    ...(start ? [`  xs.${start}(host, { ...${JSON.stringify(link)}, ${onUp} });`] : []),
    ...Object.entries(adapters)
      .filter(([port]) => ports.has(port as PortName))
      .map(([port, adapter]) => `  host.${port} = ${adapter};`),
    "  startDevice(device, host);",
    '  xs.logLine("ready");',
    "}",
  ].join("\n");
}
