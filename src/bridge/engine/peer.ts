// A peer is one number, so that it fits in a typed array: an IPv4 address above a UDP port.

import type { Endpoint } from "../../ports/datagram.ts";

const PORTS = 0x10000;

export const NOBODY = 0;
/** Whoever is at the other end of the serial line. */
export const SERIAL_PEER = -1;

export function peerAt(address: number, port: number): number {
  return address === 0 || port === 0 ? NOBODY : (address >>> 0) * PORTS + port;
}

export function toEndpoint(peer: number, endpoint: Endpoint): Endpoint {
  return endpoint.setIpv4(Math.floor(peer / PORTS), peer % PORTS);
}

/** What an engine needs of whoever runs it. */
export interface Link {
  /** Returns false if the message could not be taken. */
  send(peer: number, bytes: Uint8Array, start: number, end: number): boolean;
  /** Asks for a `poll`. */
  wake(): void;
}
