// Any number of programs can hear a shared port's multicast, but only one gets each unicast packet.
// Here it stays with the program that had it first, unless that one is a guest.

import type { Socket } from "node:dgram";
import { endianness } from "node:os";
import { Endpoint, type IpVersion } from "../../../src/ports/datagram.ts";
import { readAddress } from "../../../src/ports/endpoint-text.ts";
import { type Attachment, kernelTable, type Link, loopback } from "../interfaces.ts";
import { bindSocket, codeOf, type Hear, isLinux, listen } from "./sockets.ts";
import type { Warn } from "./watch.ts";

/**
 * A guest shows what it is by a second socket, which is connected to the discard port. That one
 * sends and hears nothing, but other programs can see it in the kernel's table.
 */
const GUEST_SIGN = 9;

/** An address as the kernel's table has it: words in the processor's byte order, in hex. */
function tableForm(address: string): string {
  const parsed = new Endpoint();
  readAddress(address, 0, parsed);
  const { version, word0, word1, word2, word3 } = parsed;
  const bytes = Buffer.from(Int32Array.of(word0, word1, word2, word3).buffer);
  const words = version === 4 ? [3] : [0, 1, 2, 3];
  if (endianness() === "BE") bytes.swap32();
  return words.map((word) => bytes.toString("hex", 4 * word, 4 * word + 4).toUpperCase()).join("");
}

/** The sockets that all programs have on one port. */
class Census {
  private rows: { address: string; peerPort: number }[] | undefined;

  constructor(
    private readonly version: IpVersion,
    private readonly port: number,
  ) {}

  /** How many would take unicast to `address`, and how many of those are guests. */
  at(address: string): { listeners: number; guests: number } {
    const own = tableForm(address);
    const rows = (this.rows ??= this.read()).filter(
      (row) => row.address === own || /^0+$/.test(row.address),
    );
    const count = (port: number): number => rows.filter((row) => row.peerPort === port).length;
    return { listeners: count(0), guests: count(GUEST_SIGN) };
  }

  private read(): { address: string; peerPort: number }[] {
    const table = kernelTable(this.version === 4 ? "udp" : "udp6");
    return [...table.matchAll(/^ *\d+: (\w+):(\w+) \w+:(\w+)/gm)]
      .filter((row) => parseInt(row[2], 16) === this.port)
      .map((row) => ({ address: row[1], peerPort: parseInt(row[3], 16) }));
  }
}

export interface UnicastOptions {
  readonly port: number;
  readonly guest: boolean;
  readonly hear: Hear;
  readonly warn: Warn;
}

/** Hears unicast to a shared port, at each address of the chosen networks that nobody else has. */
export class SharedUnicast {
  /** By address, its sockets. It has none while it is another program's. */
  private readonly places = new Map<string, { link: string; sockets: Socket[] }>();
  private readonly reported = new Set<string>();

  constructor(
    private readonly attachment: Attachment,
    private readonly options: UnicastOptions,
  ) {}

  follow(links: readonly Link[]): void {
    this.list(links);
    const { port, guest, warn } = this.options;
    const census = new Census(this.attachment.version, port);
    const lost: string[] = [];
    for (const [address, { sockets }] of this.places) {
      if (sockets.length > 0) {
        if (guest && census.at(address).listeners > 1) this.release(sockets);
      } else if (this.take(address, sockets, census) !== "EADDRINUSE") {
        this.reported.delete(address);
      } else if (!this.reported.has(address)) {
        this.reported.add(address);
        lost.push(address);
      }
    }
    if (lost.length === 0) return;
    warn(
      `Another program has UDP port ${port} on ${lost.join(", ")}, and keeps what is sent there ` +
        "by unicast. Until it ends, only multicast is heard here.",
    );
  }

  close(): void {
    for (const { sockets } of this.places.values()) this.release(sockets);
    this.places.clear();
  }

  /** An address is given up only for a new one, so that a pulled cable does not cost its turn. */
  private list(links: readonly Link[]): void {
    const { isEverywhere, fixedAddress, version } = this.attachment;
    // Only a socket with a zone is tied to one life of its interface.
    const wanted = new Map(
      links.flatMap(({ id, addresses }) =>
        addresses.map((address) => [address, address.includes("%") ? id : ""] as const),
      ),
    );
    const constant = isEverywhere ? loopback(version) : fixedAddress;
    if (constant !== undefined) wanted.set(constant, "");
    if ([...wanted].every(([address, link]) => this.places.get(address)?.link === link)) return;

    for (const [address, { link, sockets }] of this.places) {
      if (wanted.get(address) === link) continue;
      this.release(sockets);
      this.places.delete(address);
      this.reported.delete(address);
    }
    for (const [address, link] of wanted) {
      if (!this.places.has(address)) this.places.set(address, { link, sockets: [] });
    }
  }

  /** Returns the code of the failure, if any. */
  private take(address: string, sockets: Socket[], census: Census): string | undefined {
    const { version } = this.attachment;
    const { port, guest, hear } = this.options;
    const bind = (shared: boolean): Socket => bindSocket(version, address, port, shared);
    const isLeftToGuests = (): boolean => {
      const { listeners, guests } = census.at(address);
      return guests > 0 && listeners <= guests;
    };
    try {
      // A bind that shares nothing fails if anybody listens there.
      if (isLinux && (guest || !isLeftToGuests())) bind(false).close();
      if (isLinux && guest) {
        sockets.push(bind(true));
        sockets[0].connect(GUEST_SIGN, address);
      }
      sockets.push(listen(bind(true), hear));
      return undefined;
    } catch (error) {
      this.release(sockets);
      return codeOf(error);
    }
  }

  private release(sockets: Socket[]): void {
    for (const socket of sockets.splice(0)) socket.close();
  }
}
