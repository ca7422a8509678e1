// The network that the emulated chip is plugged into: a tap device in the tests' own namespace.

import { execFileSync, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { afterAll, beforeAll } from "vitest";

export const TAP = "stage";
export const HOST = "10.77.0.1";
/** The one address that DHCP gives. */
export const CHIP = "10.77.0.50";
/** The flags that give it without DHCP. */
export const STATIC = ["--address", `${CHIP}/24`, "--gateway", HOST];

export const ip = (line) => execFileSync("ip", line.split(" "), { encoding: "utf8" });
export const sysctl = (name, value) => writeFileSync(`/proc/sys/net/${name}`, value);

export function requireNamespace() {
  if (!process.env.CINDERWIRE_IN_NAMESPACE) throw new Error("Run this with npm run test:chip.");
}

/** Lays the network for the tests of a `describe`. */
export function useNetwork() {
  beforeAll(() => {
    requireNamespace();
    ip(`tuntap add ${TAP} mode tap`);
    ip(`address add ${HOST}/24 dev ${TAP}`);
    ip("address add fd77::1/64 dev stage nodad");
    ip(`link set ${TAP} up`);
    ip(`route add 224.0.0.0/4 dev ${TAP}`);
    ip(`route add multicast ff18::/16 dev ${TAP} table local`);
  });
  afterAll(() => void ip(`link delete ${TAP}`));
}

/** DHCP, and DNS that knows `desk.stage` and `time.stage`. `seen.text` is its log. */
export function startDhcp(...more: string[]) {
  const server = spawn("dnsmasq", [
    ...["--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts", "--leasefile-ro"],
    ...[`--interface=${TAP}`, "--except-interface=lo", "--bind-interfaces", "--no-ping"],
    ...[`--dhcp-range=${CHIP},${CHIP}`, "--dhcp-authoritative"],
    `--host-record=desk.stage,time.stage,${HOST}`,
    ...more,
  ]);
  const seen = { text: "" };
  server.stderr.on("data", (text) => (seen.text += text));
  const ended = once(server, "exit");
  return { seen, stop: async () => void (server.kill(), await ended) };
}

const SECONDS_FROM_1900_TO_1970 = 2_208_988_800;

/** Tells every client that it is `date`, in the packet of RFC 4330. */
export async function startSntp(date: Date) {
  const socket = createSocket("udp4");
  socket.on("message", (request, from) => {
    const reply = Buffer.alloc(48);
    reply.set([0x24, 1]);
    request.copy(reply, 24, 40, 48);
    const seconds = (date.getTime() / 1000 + SECONDS_FROM_1900_TO_1970) % 2 ** 32;
    for (const at of [32, 40]) reply.writeUInt32BE(seconds, at);
    socket.send(reply, from.port, from.address);
  });
  await once(socket.bind(123, HOST), "listening");
  return { stop: () => void socket.close() };
}
