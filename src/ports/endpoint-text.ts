import { isWholeIn } from "../bytes/whole.ts";
import { Endpoint } from "./datagram.ts";

const DOT = 0x2e;
const ZERO = 0x30;
const IPV6_GROUPS = 8;

/** Reads a dotted IPv4 address without allocating. Returns it unsigned, or -1. */
export function readIpv4(text: string): number {
  let address = 0;
  let octets = 0;
  let octet = -1;
  for (let index = 0; ; index++) {
    const code = String.prototype.charCodeAt.call(text, index);
    if (code >= ZERO && code <= ZERO + 9) {
      // Some resolvers read a leading zero as octal, so it is refused and not guessed at.
      if (octet === 0) return -1;
      octet = Math.max(octet, 0) * 10 + code - ZERO;
      continue;
    }
    if (octet < 0 || octet > 255) return -1;
    address = address * 256 + octet;
    octet = -1;
    octets++;
    if (code !== DOT) return octets === 4 && Number.isNaN(code) ? address : -1;
  }
}

function readGroups(text: string): number[] {
  if (text === "") return [];
  return text.split(":").map((group) => {
    const digits = group.length <= 4 && group.trim() === group;
    return digits ? Number(`0x${group}`) : NaN;
  });
}

function readIpv6(text: string): number[] | undefined {
  const halves = text.split("::").map(readGroups);
  const given = halves.flat();
  const missing = IPV6_GROUPS - given.length;
  if (halves.length > 2 || given.some(Number.isNaN)) return undefined;
  if (halves.length === 1) return missing === 0 ? given : undefined;
  return missing > 0 ? halves[0].concat(Array<number>(missing).fill(0), halves[1]) : undefined;
}

/** Puts a numeric address, such as `10.0.0.7` or `fe80::1%eth0`, into `target`, if it is one. */
export function readAddress(text: string, port: number, target: Endpoint): boolean {
  const ipv4 = readIpv4(text);
  if (ipv4 >= 0) {
    target.setIpv4(ipv4, port);
    return true;
  }
  const [address, zone] = text.split("%");
  const groups = readIpv6(address);
  if (!groups) return false;
  const word = (index: number): number => (groups[2 * index] << 16) | groups[2 * index + 1];
  target.setIpv6(word(0), word(1), word(2), word(3), port).zone = zone;
  return true;
}

/** Makes an endpoint from `ADDRESS`, `IPV4:PORT` or `[IPV6]:PORT`. Throws for anything else. */
export function parseEndpoint(text: string, defaultPort: number): Endpoint {
  const endpoint = new Endpoint();
  if (readAddress(text, defaultPort, endpoint)) return endpoint;

  const colon = text.lastIndexOf(":");
  const hasPort = colon > text.lastIndexOf("]");
  const host = hasPort ? text.slice(0, colon) : text;
  const port = hasPort ? Number(text.slice(colon + 1)) : defaultPort;
  const bracketed = host.startsWith("[") && host.endsWith("]");
  const known = readAddress(bracketed ? host.slice(1, -1) : host, port, endpoint);
  const portFits = isWholeIn(port, 1, 0xffff);
  if (known && portFits && bracketed === (endpoint.version === 6)) return endpoint;
  throw new Error(
    `"${text}" is not an IP address. Write it like 10.0.0.7, 10.0.0.7:${defaultPort} ` +
      `or [fd00::7]:${defaultPort}.`,
  );
}

/** The address alone, in the form of RFC 5952 for IPv6. Allocates. */
export function formatAddress(endpoint: Endpoint): string {
  const { word0, word1, word2, word3, zone } = endpoint;
  if (endpoint.version === 4) {
    return `${word3 >>> 24}.${(word3 >>> 16) & 0xff}.${(word3 >>> 8) & 0xff}.${word3 & 0xff}`;
  }
  const groups = [word0, word1, word2, word3].flatMap((word) => [word >>> 16, word & 0xffff]);
  let longest = 0;
  let longestEnd = 0;
  for (let index = 0, run = 0; index < IPV6_GROUPS; index++) {
    run = groups[index] === 0 ? run + 1 : 0;
    if (run > longest) {
      longest = run;
      longestEnd = index + 1;
    }
  }
  const digits = groups.map((group) => group.toString(16));
  const head = digits.slice(0, longestEnd - longest).join(":");
  const address = longest < 2 ? digits.join(":") : `${head}::${digits.slice(longestEnd).join(":")}`;
  return zone === undefined ? address : `${address}%${zone}`;
}

/** `IPV4:PORT` or `[IPV6]:PORT`. Allocates. */
export function formatEndpoint(endpoint: Endpoint): string {
  const address = formatAddress(endpoint);
  return `${endpoint.version === 4 ? address : `[${address}]`}:${endpoint.port}`;
}
