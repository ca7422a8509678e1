// The networks of this computer, and which of them a `bind` option means at this moment.

import { readFileSync } from "node:fs";
import { BlockList, isIP, SocketAddress } from "node:net";
import { networkInterfaces } from "node:os";
import type { IpVersion } from "../../src/ports/datagram.ts";
import { readIpv4 } from "../../src/ports/endpoint-text.ts";

/** An interface that has a carrier, as one version of IP sees it. */
export interface Link {
  /** Changes with its address, and when its adapter is plugged in again. */
  readonly id: string;
  readonly version: IpVersion;
  /** What names it after the `%` of an IPv6 address. */
  readonly zone: string;
  /** What names it to `addMembership` and `setMulticastInterface`. */
  readonly selector: string;
  /** In the form that `bind` takes. There is at least one. */
  readonly addresses: readonly string[];
  readonly broadcasts: readonly string[];
}

interface Local {
  readonly name: string;
  readonly version: IpVersion;
  readonly address: string;
  readonly prefix: number;
  readonly scope: number;
  readonly internal: boolean;
}

export function wildcard(version: IpVersion): string {
  return version === 4 ? "0.0.0.0" : "::";
}

export function loopback(version: IpVersion): string {
  return version === 4 ? "127.0.0.1" : "::1";
}

/** One of Linux's tables for this process's network namespace. Other systems give no text. */
export function kernelTable(name: string): string {
  try {
    return readFileSync(`/proc/net/${name}`, "latin1");
  } catch {
    return "";
  }
}

function locals(): Local[] {
  return Object.entries(networkInterfaces()).flatMap(([name, entries = []]) =>
    entries.map(({ family, address, cidr, internal, scopeid = 0 }) => {
      const version = family === "IPv4" ? 4 : 6;
      const prefix = Number(cidr?.split("/")[1] ?? 32);
      return { name, version, address, prefix, internal, scope: scopeid };
    }),
  );
}

/** Windows names a zone by its index. Elsewhere it is the name, less an alias such as `:1`. */
function zoneOf({ name }: Local, all: readonly Local[]): string {
  if (process.platform !== "win32") return name.split(":")[0];
  return String(all.find((local) => local.name === name && local.scope > 0)?.scope ?? name);
}

function broadcastsOf({ version, address, prefix }: Local): string[] {
  if (version === 6 || prefix > 30) return [];
  const last = readIpv4(address) | (-1 >>> prefix);
  return [[24, 16, 8, 0].map((shift) => (last >>> shift) & 0xff).join("."), "255.255.255.255"];
}

function linksOf(chosen: readonly Local[], all: readonly Local[]): Link[] {
  const rows = kernelTable("igmp").matchAll(/^(\d+)\t([^\s:]+)/gm);
  const indexes = new Map([...rows].map(([, index, name]) => [name, index]));
  return [...new Set(chosen.map((local) => zoneOf(local, all)))].map((zone) => {
    const own = chosen.filter((local) => zoneOf(local, all) === zone);
    const [{ version, address }] = own;
    return {
      id: `${zone} ${indexes.get(zone)} ${address}`,
      version,
      zone,
      selector: version === 4 ? address : `::%${zone}`,
      addresses: own.map((local) => (local.scope > 0 ? `${local.address}%${zone}` : local.address)),
      broadcasts: own.flatMap(broadcastsOf),
    };
  });
}

/** A user's choice of network, for one version of IP. It holds while interfaces come and go. */
export class Attachment {
  readonly isLoopback: boolean;
  readonly isEverywhere: boolean;
  /** What to bind, if the choice itself says so. Otherwise that follows the interface. */
  readonly fixedAddress: string | undefined;
  /** The chosen address, of either version, as the system spells it. */
  private readonly chosen: string | undefined;

  constructor(
    readonly choice: string,
    readonly version: IpVersion,
  ) {
    const [bare] = choice.split("%");
    const given = isIP(bare);
    const family = given === 6 ? "ipv6" : "ipv4";
    const chosen = given === 0 ? undefined : new SocketAddress({ address: bare, family }).address;
    this.chosen = chosen;
    this.isEverywhere = chosen === wildcard(4) || chosen === wildcard(6);
    this.isLoopback =
      chosen === undefined
        ? locals().some(({ name, internal }) => name === choice && internal)
        : chosen.startsWith("127.") || chosen === loopback(6);

    if (this.isEverywhere) this.fixedAddress = wildcard(version);
    else if (given === version && !chosen?.startsWith("fe80:")) this.fixedAddress = chosen;
    else if (this.isLoopback) this.fixedAddress = loopback(version);
  }

  /** Those of the chosen interfaces that can carry packets now. */
  links(): Link[] {
    const all = locals();
    return linksOf(this.select(all), all);
  }

  /** What a single socket binds: `current` while the interface keeps that, or else its first. */
  address(links: readonly Link[], current?: string): string | undefined {
    const { addresses = [] } = links.at(0) ?? {};
    return this.fixedAddress ?? addresses.find((each) => each === current) ?? addresses.at(0);
  }

  /** Makes a test for the senders that, by their subnet, are on another of the networks. */
  foreignSenders(): (address: string) => boolean {
    const all = locals();
    const names = this.select(all).map(({ name }) => name);
    const [ours, others] = [new BlockList(), new BlockList()];
    for (const { name, address, prefix, version } of all) {
      (names.includes(name) ? ours : others).addSubnet(address, prefix, `ipv${version}`);
    }
    const family = `ipv${this.version}` as const;
    return (address) => others.check(address, family) && !ours.check(address, family);
  }

  private select(all: readonly Local[]): Local[] {
    const { choice, chosen } = this;
    const candidates = all.filter(({ version }) => version === this.version);
    if (this.isEverywhere) return candidates.filter(({ internal }) => !internal);
    if (chosen === undefined) return candidates.filter(({ name }) => name === choice);

    const zone = choice.split("%").at(1);
    const owner = all.find(
      (local) => local.address === chosen && (zone === undefined || zone === zoneOf(local, all)),
    );
    if (owner?.version === this.version) return [owner];
    return candidates.filter(({ name }) => name === owner?.name);
  }
}

/** A name that an interface once had is no slip of the keyboard, and may come back. */
const knownNames = new Set<string>();

/**
 * `choice` is an address in either version, an interface name or a wildcard. The address may be
 * still to come, and the interface down. Throws for a name that no interface has.
 */
export function attach(choice: string, version: IpVersion): Attachment {
  if (isIP(choice.split("%")[0]) === 0 && !knownNames.has(choice)) {
    const up = Object.keys(networkInterfaces());
    const present = [...kernelTable("dev").matchAll(/^ *(\S+):/gm)].map(([, name]) => name);
    if (![...up, ...present].includes(choice)) {
      throw new Error(
        `"${choice}" names no interface of this computer. Those that are up: ${up.join(", ")}.`,
      );
    }
    knownNames.add(choice);
  }
  return new Attachment(choice, version);
}
