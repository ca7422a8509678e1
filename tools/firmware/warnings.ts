// What builds, but will not work on a board as it is written. None of it is refused, since a fuse,
// a circuit or a network that the device file does not show can make it right.

import { isIP, isIPv4 } from "node:net";
import type { LinkOptions, StaticAddress } from "../../hosts/xs/link-options.ts";
import { isHostAddress } from "../../src/settings/names.ts";
import type { Hardware } from "./boards.ts";
import type { Rehearsal } from "./rehearsal.ts";

const NO_GATEWAY = "0.0.0.0";
const OWN_HOST = /^((.+\.)?localhost\.?|(::ffff:)?127(\.\d+){1,3}|0\.0\.0\.0|::1?)$/i;
/** Its last label has a letter, or else it is an address with a slip. */
const HOST_NAME = /^([\w-]+\.)*(?=[\w-]*[a-z])[\w-]+\.?$/i;

/** IEEE 802.11: a name of up to 32 bytes, and a phrase of 8 to 63 or the key itself in hex. */
const MAX_SSID_BYTES = 32;
const WIFI_PASSWORD = /^([ -~\x80-\xff]{8,63}|[\da-f]{64})$/i;

const numberOf = (address: string): number =>
  address.split(".").reduce((sum, byte) => (sum << 8) | Number(byte), 0);

function isOnLink(peer: string, { address, mask }: StaticAddress): boolean {
  return ((numberOf(peer) ^ numberOf(address)) & numberOf(mask)) === 0;
}

function whyUnreachable(host: string, link: LinkOptions, board: Hardware): string | undefined {
  if (OWN_HOST.test(host)) {
    const peer = board.emulated ? "10.0.2.2, which is this computer" : "the peer's own address";
    return `on a board that is the board itself. Give ${peer}.`;
  }
  if (!isIP(host) && !HOST_NAME.test(host)) return "that is no address or name. Give one alone.";
  const fixed = link.static;
  if (fixed?.gateway !== NO_GATEWAY) return undefined;
  if (isIPv4(host) && host !== "255.255.255.255" && !isOnLink(host, fixed)) {
    return `that is outside the network of ${fixed.address}. Give a gateway.`;
  }
  const needsServer = !isIP(host) && !host.endsWith(".local") && !fixed.nameServer;
  return needsServer ? "a static address comes with no name server. Give one." : undefined;
}

function addressWarnings(fixed: StaticAddress): string[] {
  const { address, mask, gateway } = fixed;
  if (!isHostAddress(address, mask)) {
    return [`no host can have the address ${address} with the mask ${mask}. Give another.`];
  }
  if (gateway === NO_GATEWAY || isOnLink(gateway, fixed)) return [];
  return [`the gateway ${gateway} is outside the network of ${address}. Check both.`];
}

function networkWarnings(
  { surroundings }: Rehearsal,
  link: LinkOptions,
  board: Hardware,
): string[] {
  const peers = new Map(surroundings.peers);
  const { timeServer = "", static: fixed } = link;
  // The usual time server is out of reach on many networks, which does no harm.
  if (OWN_HOST.test(timeServer)) peers.set(timeServer, "the time is asked of");
  if (fixed?.nameServer) peers.set(fixed.nameServer, "names are asked of");
  const unreachable = [...peers].flatMap(([host, use]) => {
    const cause = whyUnreachable(host, link, board);
    return cause ? `${use} ${host}, but ${cause}` : [];
  });
  return [...(fixed ? addressWarnings(fixed) : []), ...unreachable];
}

function pinWarnings({ survey, surroundings }: Rehearsal, { chip }: Hardware): string[] {
  return survey.claims.flatMap(({ kind, number, user, pulled }) => {
    if (kind === "pin" && pulled && chip.inputOnly.includes(number)) {
      return `pin ${number}, of ${user}, has no pull resistor inside the chip. Fit one outside.`;
    }
    const boot = kind === "pin" ? chip.bootPins[number] : undefined;
    if (!boot || surroundings.restingLevels.get(number) !== boot.level) return [];
    const cause = `its circuit holds it ${boot.level} at reset, so ${boot.effect}`;
    return `pin ${number} does not suit ${user}: ${cause}. Use another pin.`;
  });
}

export function warningsOf(rehearsal: Rehearsal, link: LinkOptions, board: Hardware): string[] {
  const lines = [...rehearsal.surroundings.paths].map(
    (path) => `${path} is a port of a computer, which a board lacks. Give that line a uart.`,
  );
  return [...pinWarnings(rehearsal, board), ...lines, ...networkWarnings(rehearsal, link, board)];
}

/** No warning shows a secret. An empty password is that of an open network. */
export function wifiWarnings(ssid = "", password = ""): string[] {
  const warnings: string[] = [];
  if (Buffer.byteLength(ssid) > MAX_SSID_BYTES) {
    warnings.push(`WIFI_SSID has over ${MAX_SSID_BYTES} bytes, which no network's name has.`);
  }
  if (password !== "" && !WIFI_PASSWORD.test(Buffer.from(password).toString("latin1"))) {
    warnings.push("WIFI_PASSWORD is not 8 to 63 printable characters, as WPA2 takes. Check it.");
  }
  return warnings;
}
