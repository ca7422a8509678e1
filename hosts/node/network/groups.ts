import type { Socket } from "node:dgram";
import { type Attachment, type Link, wildcard } from "../interfaces.ts";
import { bindGroup, bindSocket, canPin, codeOf, type Hear, isLinux, listen } from "./sockets.ts";

function closeAll(sockets: readonly Socket[] = []): void {
  for (const socket of sockets) socket.close();
}

/**
 * Hears multicast groups and broadcasts on the chosen networks, and on no other. Each group has a
 * socket of its own, because one that hears them all would also take the port's unicast.
 */
export class Groups {
  /** By group, its sockets. It has none while there is no link, or after a failure. */
  private readonly joined = new Map<string, Socket[]>();
  private broadcasts: Socket[] = [];
  private links: readonly Link[] = [];
  private pin: Link | undefined;
  private isForeign: ((address: string) => boolean) | undefined;

  constructor(
    private readonly attachment: Attachment,
    private readonly port: number,
    private readonly hear: Hear,
  ) {}

  /** Sockets outlast a link that is only down, so they hear it the moment that it is back. */
  follow(links: readonly Link[]): void {
    const isNew = links.some(({ id }) => !this.links.some((known) => known.id === id));
    if (isNew) this.move(links);
    if (links.length === 0) return;
    for (const [group, old] of this.joined) {
      if (!isNew && old.length > 0) continue;
      // In this order a network that stays sees no leave, which would make its switch stop sending.
      this.joined.set(group, this.open(group, this.links));
      closeAll(old);
    }
  }

  /** Without a link it succeeds, and takes effect when one comes. */
  join(group: string): boolean {
    const known = this.joined.get(group);
    const sockets = known?.length ? known : this.open(group, this.links);
    this.joined.set(group, sockets);
    return sockets.length > 0 || this.links.length === 0;
  }

  leave(group: string): void {
    closeAll(this.joined.get(group));
    this.joined.delete(group);
  }

  close(): void {
    for (const group of this.joined.keys()) this.leave(group);
    closeAll(this.broadcasts.splice(0));
  }

  private move(links: readonly Link[]): void {
    const { attachment } = this;
    const mustTellApart = isLinux && !attachment.isEverywhere;
    this.links = links;
    this.pin = mustTellApart && canPin(links[0]) ? links[0] : undefined;
    this.isForeign = mustTellApart && !this.pin ? attachment.foreignSenders() : undefined;
    closeAll(this.broadcasts);
    const addresses = new Set(isLinux ? links.flatMap(({ broadcasts }) => broadcasts) : []);
    this.broadcasts = [...addresses].flatMap((address) => this.open(address, undefined));
  }

  /** Gives no socket unless the address can be heard. A broadcast has no `links` to join on. */
  private open(address: string, links: readonly Link[] | undefined): Socket[] {
    if (links?.length === 0) return [];
    const sockets: Socket[] = [];
    try {
      sockets.push(bindGroup(this.attachment.version, address, this.port, this.pin));
      listen(sockets[0], (bytes, from) => {
        if (!this.isForeign?.(from.address)) this.hear(bytes, from);
      });
      if (!links || links.filter((link) => this.hold(sockets, address, link)).length > 0) {
        return sockets;
      }
    } catch {
      // The next turn tries again.
    }
    closeAll(sockets);
    return [];
  }

  /** Linux lets a socket hold 20 memberships, but lets it hear those that other sockets hold. */
  private hold(sockets: Socket[], group: string, link: Link, mayGrow = isLinux): boolean {
    try {
      sockets[sockets.length - 1].addMembership(group, link.selector);
      return true;
    } catch (error) {
      if (!mayGrow || codeOf(error) !== "ENOBUFS") return false;
      sockets.push(bindSocket(link.version, wildcard(link.version), 0, false));
      return this.hold(sockets, group, link, false);
    }
  }
}
