// The kinds of UDP socket that the host is built from, and what each system needs for them.

import { createSocket, type RemoteInfo, type Socket } from "node:dgram";
import type { IpVersion } from "../../../src/ports/datagram.ts";
import { type Link, wildcard } from "../interfaces.ts";

/** Room for a few frames of several hundred universes. The system may grant less. */
const RECEIVE_BUFFER_BYTES = 2 << 20;
/** The default of 1 would stop multicast at the first router. */
const MULTICAST_HOPS = 64;
/** How an IPv6 socket spells an IPv4 address. */
const MAPPED = "::ffff:";

export const isLinux = process.platform === "linux";

export type Hear = (bytes: Buffer, from: RemoteInfo) => void;

/** The system's name for a failure, such as `EADDRINUSE`. */
export function codeOf(error: unknown): string | undefined {
  const { code, cause } = error as NodeJS.ErrnoException;
  return code ?? (cause as NodeJS.ErrnoException | undefined)?.code;
}

function newSocket(version: IpVersion, reuseAddr: boolean, ipv6Only = version === 6): Socket {
  const socket = createSocket({
    type: `udp${version}`,
    reuseAddr,
    ipv6Only,
    // All addresses are numeric. Answering at once makes binding and sending synchronous.
    lookup: (name, _options, done) => done(null, name, version),
  });
  // Later errors are ICMP replies, which must not end the process.
  return socket.on("error", () => undefined);
}

function tryBind(socket: Socket, address: string, port: number): Error | undefined {
  let failure: Error | undefined;
  const note = (error: Error): void => void (failure = error);
  socket.once("error", note).bind({ address, port, exclusive: true }).off("error", note);
  return failure;
}

function bound(socket: Socket, address: string, port: number): Socket {
  const cause = tryBind(socket, address, port);
  if (!cause) return socket;
  socket.close();
  const remedy =
    codeOf(cause) === "EADDRINUSE"
      ? "is in use. Stop the program that has it, or choose another port"
      : `cannot be opened (${codeOf(cause)}). Check that this computer has that address`;
  throw new Error(`UDP port ${port} on ${address} ${remedy}.`, { cause });
}

export function bindSocket(
  version: IpVersion,
  address: string,
  port: number,
  shared: boolean,
): Socket {
  return bound(newSocket(version, shared), address, port);
}

export function listen(socket: Socket, hear: Hear): Socket {
  socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
  return socket.on("message", (bytes, from) => {
    if (from.address.startsWith(MAPPED)) from.address = from.address.slice(MAPPED.length);
    hear(bytes, from);
  });
}

/** A port that seems free, for a socket that may have any and whose address is still to come. */
export function freePort(): number {
  const socket = bindSocket(4, wildcard(4), 0, false);
  const { port } = socket.address();
  socket.close();
  return port;
}

/**
 * A socket that sends from a shared port. On Linux it is bound to a group that is never used, so it
 * takes nobody's packets. Other systems would put that address into what it sends.
 */
export function bindDeaf(version: IpVersion, port: number): Socket {
  const unusedGroup = version === 4 ? "224.0.0.0" : "ff0e::";
  try {
    return bindSocket(version, isLinux ? unusedGroup : wildcard(version), port, true);
  } catch (error) {
    (error as Error).message = (error as Error).message.replace(unusedGroup, wildcard(version));
    throw error;
  }
}

/** A socket whose multicast leaves by `link`, from a shared `port`, or from its own with 0. */
export function bindOutlet({ version, addresses, selector }: Link, port: number): Socket {
  const socket = port === 0 ? bindSocket(version, addresses[0], 0, false) : bindDeaf(version, port);
  try {
    socket.setMulticastTTL(MULTICAST_HOPS);
    socket.setMulticastInterface(selector);
    return socket;
  } catch (error) {
    socket.close();
    throw error;
  }
}

/**
 * Linux gives a socket a group's packets from every interface on which any program has joined it.
 * Node cannot set SO_BINDTODEVICE, but binding a link-local address has the same effect, which
 * lasts even if the bind fails. So this binds one that nobody has, and leaves the socket unbound.
 */
function newPinnedSocket({ version, zone }: Link): Socket {
  const socket = newSocket(6, true, version === 6);
  tryBind(socket, `fe80::%${zone}`, 0);
  return socket;
}

function succeeds(open: () => Socket, address: string): boolean {
  let socket: Socket | undefined;
  try {
    socket = open();
    return tryBind(socket, address, 0) === undefined;
  } catch {
    return false;
  } finally {
    socket?.close();
  }
}

/**
 * Whether a socket can be tied to `link`, which takes a kernel with IPv6. Only a socket that is
 * tied can bind a link-local group without naming a zone.
 */
export function canPin(link: Link): boolean {
  const open = (): Socket => newPinnedSocket(link);
  const reachesIpv4 = link.version === 6 || succeeds(open, `${MAPPED}224.0.0.0`);
  return isLinux && reachesIpv4 && succeeds(open, "ff02::1");
}

/**
 * A socket that hears one group or broadcast address, and so no unicast, on `pin` alone if that is
 * given. Windows cannot bind such an address.
 */
export function bindGroup(version: IpVersion, group: string, port: number, pin?: Link): Socket {
  if (pin) return bound(newPinnedSocket(pin), version === 4 ? MAPPED + group : group, port);
  return bindSocket(version, process.platform === "win32" ? wildcard(version) : group, port, true);
}
