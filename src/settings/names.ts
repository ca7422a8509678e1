// The text of a host name and of a static address, which firmware flags and settings share. No
// RegExp is used, since that would link XS's whole engine for them.

import { readIpv4 } from "../ports/endpoint-text.ts";

/** The longest host name that ESP-IDF takes. */
export const MAX_NAME_BYTES = 32;

const ADDRESS_BITS = 32;
/** A longer prefix leaves no room for a second host. */
const LONGEST_PREFIX = 30;
const LOOPBACK_OCTET = 127;
const FIRST_MULTICAST_OCTET = 224;

function isLetterOrDigit(letter: string): boolean {
  const small = letter >= "a" && letter <= "z";
  return small || (letter >= "A" && letter <= "Z") || (letter >= "0" && letter <= "9");
}

/** RFC 1123 §2.1: letters, digits and inner hyphens. */
function isLabel(text: string): boolean {
  if (text === "" || text.startsWith("-") || text.endsWith("-")) return false;
  return [...text].every((letter) => letter === "-" || isLetterOrDigit(letter));
}

export function isHostName(text: string): boolean {
  return text.length <= MAX_NAME_BYTES && isLabel(text);
}

/** A name with dots, or an IPv4 address. */
export function isServerName(text: string): boolean {
  return text.split(".").every(isLabel);
}

/** The host name that is nearest to a device's name. */
export function hostNameFrom(name: string): string {
  const spaced = [...name.slice(0, MAX_NAME_BYTES)].map((it) => (isLetterOrDigit(it) ? it : " "));
  return spaced.join("").split(" ").filter(Boolean).join("-") || "cinderwire";
}

/** Takes `10.0.0.5/24` apart, or returns undefined for any other form. */
export function readPrefixed(text: string): { address: string; mask: string } | undefined {
  const [address, prefix, ...rest] = text.split("/");
  const length = Number.parseInt(prefix, 10);
  const isPrefix = prefix === `${length}` && length >= 1 && length <= LONGEST_PREFIX;
  if (readIpv4(address) < 0 || !isPrefix || rest.length > 0) return undefined;
  const bits = -1 << (ADDRESS_BITS - length);
  return { address, mask: [24, 16, 8, 0].map((shift) => (bits >>> shift) & 0xff).join(".") };
}

export function writePrefixed(address: string, mask: string): string {
  return `${address}/${Math.clz32(~readIpv4(mask))}`;
}

/** Whether a host can have this address: it is not its network's own, nor any special one. */
export function isHostAddress(address: string, mask: string): boolean {
  const hostBits = ~readIpv4(mask);
  const host = readIpv4(address) & hostBits;
  const octet = readIpv4(address) >>> 24;
  const isSpecial = octet === 0 || octet === LOOPBACK_OCTET || octet >= FIRST_MULTICAST_OCTET;
  return !isSpecial && host !== 0 && host !== hostBits;
}
