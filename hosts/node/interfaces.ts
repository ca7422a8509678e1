import { isIP } from "node:net";
import { networkInterfaces } from "node:os";
import type { IpVersion } from "../../src/ports/datagram.ts";

/** Where the sockets of one IP version live, given the user's choice of interface. */
export interface Attachment {
  /** What a socket without multicast binds. */
  readonly address: string;
  readonly isLoopback: boolean;
  /** The interface that multicast leaves by, or undefined for the system's choice. */
  readonly sendOn: string | undefined;
  /** The interfaces on which to join a group. With a wildcard, they can change. */
  joinOn(): string[];
}

interface Local {
  readonly name: string;
  readonly address: string;
  readonly scope: number;
  readonly internal: boolean;
}

export function wildcard(version: IpVersion): string {
  return version === 4 ? "0.0.0.0" : "::";
}

function locals(version: IpVersion): Local[] {
  return Object.entries(networkInterfaces()).flatMap(([name, entries = []]) =>
    entries
      .filter(({ family }) => family === `IPv${version}`)
      .map(({ address, internal, scopeid = 0 }) => ({ name, address, internal, scope: scopeid })),
  );
}

/** Windows names a zone by its index, other systems by the interface's name. */
function zoneOf(name: string): string {
  if (process.platform !== "win32") return name;
  return String(locals(6).find((local) => local.name === name && local.scope > 0)?.scope ?? 0);
}

/** How `addMembership` and `setMulticastInterface` want an interface named. */
function selector(local: Local, version: IpVersion): string {
  return version === 4 ? local.address : `::%${zoneOf(local.name)}`;
}

function everywhere(version: IpVersion): Attachment {
  const joinOn = (): string[] => {
    const external = locals(version).filter((local) => !local.internal);
    const byName = new Map(external.map((local) => [local.name, selector(local, version)]));
    return [...byName.values()];
  };
  return { address: wildcard(version), isLoopback: false, sendOn: undefined, joinOn };
}

/** `choice` is an address of this computer in either version, an interface name or a wildcard. */
export function attach(choice: string, version: IpVersion): Attachment {
  if (choice === wildcard(4) || choice === wildcard(6)) return everywhere(version);

  const [bare, zone] = choice.split("%");
  if (isIP(bare) === 4 && (bare.startsWith("127.") || version === 4)) {
    // An interface without a link is not listed, but its address can be bound and joined on.
    const isLoopback = bare.startsWith("127.");
    const address = version === 4 ? bare : "::1";
    return { address, isLoopback, sendOn: address, joinOn: () => [address] };
  }
  const owner = [...locals(4), ...locals(6)].find((local) => local.address === bare);
  const name = isIP(bare) === 0 ? choice : (zone ?? owner?.name);
  const candidates = locals(version).filter((local) => local.name === name);
  const local = candidates.find(({ address }) => address === bare) ?? candidates.at(0);
  if (!local) {
    const names = Object.keys(networkInterfaces()).join(", ");
    throw new Error(
      `"${choice}" names no interface with an IPv${version} address. Those that are up: ${names}.`,
    );
  }
  return {
    address: local.scope > 0 ? `${local.address}%${zoneOf(local.name)}` : local.address,
    isLoopback: local.internal,
    sendOn: selector(local, version),
    joinOn: () => [selector(local, version)],
  };
}
