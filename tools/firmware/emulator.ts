// Runs a flash file in the user's QEMU, which must have Espressif's machine `esp32`.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { StaticAddress } from "../../hosts/xs/link-options.ts";
import type { Claim } from "./survey.ts";

export const EMULATOR = "qemu-system-xtensa";

const GUIDE =
  "https://docs.espressif.com/projects/esp-idf/en/v6.0/esp32/api-guides/tools/qemu.html";
const LOOPBACK = "127.0.0.1";

/** Only root may listen below 1024, so such a port moves up by this: 80 becomes 8080. */
const FIRST_OPEN_PORT = 1024;
const LOW_PORT_SHIFT = 8000;

export interface Forward {
  readonly service: string;
  readonly protocol: "tcp" | "udp";
  readonly port: number;
  /** Where it is on 127.0.0.1. */
  readonly hostPort: number;
}

/** Throws, with the remedy, unless an emulator for the ESP32 is installed. */
export function requireEmulator(): void {
  const { error, stdout } = spawnSync(EMULATOR, ["-machine", "help"], { encoding: "utf8" });
  if (!error && /^esp32\s/m.test(stdout)) return;
  const cause = error ? "is missing" : "has no ESP32";
  throw new Error(`${EMULATOR} ${cause}. Install Espressif's build of it, as in ${GUIDE}`);
}

export function forwardsOf(claims: readonly Claim[]): Forward[] {
  return claims
    .filter(({ kind }) => kind === "TCP port" || kind === "UDP port")
    .map(({ kind, number: port, user: service }) => ({
      service,
      protocol: kind === "TCP port" ? "tcp" : "udp",
      port,
      hostPort: port < FIRST_OPEN_PORT ? port + LOW_PORT_SHIFT : port,
    }));
}

/** The value of `-nic` for QEMU's own network, which has a DHCP server and needs no privilege. */
export function userNetwork(forwards: readonly Forward[], fixed?: StaticAddress): string {
  const guest = fixed?.address ?? "";
  const rules = forwards.map(
    ({ protocol, port, hostPort }) =>
      `hostfwd=${protocol}:${LOOPBACK}:${hostPort}-${guest}:${port}`,
  );
  const subnet = fixed ? [`net=${fixed.address}/${fixed.mask}`] : [];
  const gateway = fixed && fixed.gateway !== "0.0.0.0" ? [`host=${fixed.gateway}`] : [];
  return ["user", ...subnet, ...gateway, ...rules].join(",");
}

/** The console UART is on standard output. */
export function emulatorArguments(flashFile: string, network: string): string[] {
  return [
    ...["-machine", "esp32", "-display", "none", "-monitor", "none", "-serial", "stdio"],
    ...["-drive", `file=${flashFile.replaceAll(",", ",,")},if=mtd,format=raw`],
    ...["-nic", `${network},model=open_eth`],
  ];
}

/** Passes on each line of the chip's log, until `stop` resolves. */
export async function emulate(
  args: readonly string[],
  onLine: (line: string) => void,
  stop: Promise<void>,
): Promise<void> {
  // Its input stays open, since at the end of that QEMU takes the UART for unplugged.
  const child = spawn(EMULATOR, args);
  let complaint = "it gave no reason";
  createInterface(child.stdout).on("line", onLine);
  createInterface(child.stderr).on("line", (line) => (complaint = line));
  void stop.then(() => child.kill());
  const [status] = (await once(child, "close")) as [number | null];
  if (status !== 0 && !child.killed) throw new Error(`The emulator ended: ${complaint}`);
}
