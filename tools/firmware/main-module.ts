import type { LinkOptions } from "../../hosts/xs/link-options.ts";
import type { Board } from "./boards.ts";
import type { Budget } from "./budget.ts";
import type { PortName, Survey } from "./survey.ts";

/** How the generated module names the device's own. */
export const DEVICE_MODULE = "cinderwire-device";

/** For each port, the code that makes its adapter. Those that another needs come first. */
const ADAPTERS: Readonly<Record<Exclude<PortName, "link">, string>> = {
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
  build: "new xs.XsBuild()",
  console: "new xs.XsConsoleLine()",
};

const SIMULATED_BUS = "sim.simulatedBuses([sim.sampleBus(host.clock)])";

/** An exception in `main` would restart the board for ever, and not just stop what needs a part. */
function survived(part: string, statement: string): string {
  const warning = `host.warn("${part} did not start: " + error)`;
  return `  try { ${statement}; } catch (error) { ${warning}; }`;
}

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
  // Discovery joins every group again too, its own and those of the host's UDP.
  const renew = ports.has("discovery") ? "host.discovery?.restart()" : "host.udp?.rejoin()";
  const onUp = ports.has("udp") || ports.has("discovery") ? `onUp: () => ${renew}` : "";
  const options = `host, { ...${JSON.stringify(link)}, ${onUp} }`;
  // Settings may hold another address, so the one that is built in must not be used before them.
  const isAdjustable = ports.has("link") && board.link !== "host";
  const network = {
    ethernet: isAdjustable ? "host.link = xs.ethernetLink" : "xs.startEthernet",
    wifi: isAdjustable ? "host.link = xs.wiFiLink" : "xs.startWiFi",
    host: undefined,
  }[board.link];
  const hostName = JSON.stringify(link.hostName);
  return [
    'import { startDevice } from "cinderwire";',
    'import * as sim from "cinderwire/sim";',
    'import * as xs from "cinderwire/xs";',
    `import device from "${DEVICE_MODULE}";`,
    "export default function main() {",
    "  xs.logLine(`device ${device.name}`);",
    "  const host = xs.xsHost({ unattended: true });",
    ...(network ? [survived("The network", `${network}(${options})`)] : []),
    ...Object.entries(adapters)
      .filter(([port]) => ports.has(port as PortName))
      .map(([port, adapter]) => survived(`The ${port} port`, `host.${port} = ${adapter}`)),
    ...(ports.has("firmware") ? ["  host.safeMode = host.firmware?.safeMode;"] : []),
    ...(ports.has("discovery") ? [`  host.discovery?.setDefaultName(${hostName});`] : []),
    "  startDevice(device, host);",
    ...(isAdjustable ? [survived("The network", "host.link?.start()")] : []),
    '  xs.logLine("ready");',
    "}",
  ].join("\n");
}
