import type { Socket } from "node:dgram";
import { type DatagramOptions, type DatagramSocket, Endpoint } from "../../src/ports/datagram.ts";
import type { Udp } from "../../src/ports/datagram.ts";
import { formatAddress, readAddress } from "../../src/ports/endpoint-text.ts";
import { attach, type Attachment, type Link, wildcard } from "./interfaces.ts";
import { Groups } from "./network/groups.ts";
import { bindDeaf, bindOutlet, bindSocket, codeOf, freePort } from "./network/sockets.ts";
import { type Hear, isLinux, listen } from "./network/sockets.ts";
import { SharedUnicast } from "./network/unicast.ts";
import { type Follower, type Warn, watch } from "./network/watch.ts";

/** Datagrams that may wait for the system before `send` refuses more. */
const MAX_QUEUED = 4096;

export interface NodeUdpOptions {
  /**
   * An address of this computer, an interface name, or `0.0.0.0` for all interfaces. On loopback,
   * which is the default, sockets have no multicast.
   */
  readonly bind?: string;
  /** By service, the port to use in place of the one it asks for. With 0 the system picks. */
  readonly ports?: Readonly<Record<string, number | undefined>>;
  /** For a tool that only watches: it leaves a shared port's unicast to any program that comes. */
  readonly guest?: boolean;
  /** Told of each socket that listens on a port of its service's choosing. */
  readonly onListening?: (service: string, address: string, port: number) => void;
  /** Told when the network goes or comes, and of a socket's first datagram that fails. */
  readonly warn?: Warn;
}

/** A socket of the system that sends, and that closes only once all has gone out. */
class Sender {
  private queued = 0;
  private closed = false;

  constructor(private readonly socket: Socket) {}

  get hasRoom(): boolean {
    return this.queued < MAX_QUEUED;
  }

  send(bytes: Buffer, port: number, address: string, onFailure: (error: Error) => void): void {
    this.queued++;
    this.socket.send(bytes, port, address, (error) => {
      if (error) onFailure(error);
      if (--this.queued === 0 && this.closed) this.socket.close();
    });
  }

  close(): void {
    this.closed = true;
    if (this.queued === 0) this.socket.close();
  }
}

/** One socket to a service, made of as many of the system's as its networks need just now. */
class NodeDatagramSocket implements DatagramSocket, Follower {
  readonly multicast: boolean;
  unsent = 0;
  /** Where it listens. The address is undefined while the interface has had none. */
  address: string | undefined;
  port: number;
  private links: readonly Link[];
  /** Sends unicast. Unless the port is shared, it also hears all that comes. */
  private main: Sender | undefined;
  /** The life of the interface to which a link-local address has tied `main`. */
  private mainLink: string | undefined;
  /** By link, what sends multicast there. */
  private readonly outlets = new Map<string, Sender>();
  private readonly shared: { groups: Groups; unicast: SharedUnicast } | undefined;
  private readonly hear: Hear;
  private readonly unwatch: (() => void) | undefined;
  private hasComplained = false;
  private closed = false;

  constructor(
    private readonly attachment: Attachment,
    options: DatagramOptions,
    port: number,
    guest: boolean,
    readonly warn: Warn,
  ) {
    this.multicast = options.multicast === true && !attachment.isLoopback;
    this.port = port;
    this.links = attachment.isLoopback ? [] : attachment.links();
    const from = new Endpoint();
    const hear: Hear = (this.hear = (bytes, peer) => {
      if (this.closed || !readAddress(peer.address, peer.port, from)) return;
      options.onDatagram(bytes, 0, bytes.length, from);
    });

    if (this.multicast && options.port !== 0) {
      const { version } = attachment;
      // Only Linux shows who else is on a port. Elsewhere a guest does not share it.
      if (guest && !isLinux) bindSocket(version, wildcard(version), port, false).close();
      const socket = bindDeaf(version, port);
      this.main = new Sender(socket);
      this.port = socket.address().port;
      this.address = attachment.address(this.links);
      const unicast = new SharedUnicast(attachment, { port: this.port, guest, hear, warn });
      this.shared = { groups: new Groups(attachment, this.port, hear), unicast };
      this.follow(this.links);
    } else {
      this.rebind();
      if (options.port !== 0) this.port ||= freePort();
    }
    if (this.multicast || !attachment.isEverywhere) this.unwatch = watch(attachment, this);
  }

  follow(links: readonly Link[]): void {
    this.links = links;
    for (const [id, outlet] of this.outlets) {
      if (links.some((link) => link.id === id)) continue;
      outlet.close();
      this.outlets.delete(id);
    }
    this.shared?.groups.follow(links);
    this.shared?.unicast.follow(links);
    try {
      if (!this.shared) this.rebind();
    } catch (error) {
      this.complain((error as Error).message);
    }
  }

  send(source: Uint8Array, start: number, end: number, to: Endpoint): boolean {
    if (this.closed || to.version !== this.attachment.version || to.port === 0) return false;
    const senders = this.sendersTo(to).filter((sender) => sender?.hasRoom) as Sender[];
    const bytes = Buffer.from(source.subarray(start, end));
    const address = formatAddress(to);
    let left = senders.length;
    const onFailure = (error: Error): void => {
      if (--left === 0) this.unsent++;
      this.complain(
        `UDP to ${address} failed (${codeOf(error)}). Check the address and the interface.`,
      );
    };
    for (const sender of senders) sender.send(bytes, to.port, address, onFailure);
    return senders.length > 0;
  }

  join(group: Endpoint): boolean {
    return (
      !this.closed && this.shared !== undefined && this.shared.groups.join(formatAddress(group))
    );
  }

  leave(group: Endpoint): void {
    this.shared?.groups.leave(formatAddress(group));
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.unwatch?.();
    this.shared?.groups.close();
    this.shared?.unicast.close();
    for (const sender of [this.main, ...this.outlets.values()]) sender?.close();
  }

  private sendersTo(to: Endpoint): (Sender | undefined)[] {
    if (!to.isMulticast) return [this.main];
    return this.multicast ? this.links.map((link) => this.outletOn(link)) : [];
  }

  private outletOn(link: Link): Sender | undefined {
    try {
      if (!this.outlets.has(link.id)) {
        const socket = bindOutlet(link, this.shared ? this.port : 0);
        this.outlets.set(link.id, new Sender(listen(socket, this.hear)));
      }
    } catch {
      // A new IPv6 address cannot be bound until it has proved to be unique.
    }
    return this.outlets.get(link.id);
  }

  /** Moves to the interface's present address. Throws, unless that is only still to come. */
  private rebind(): void {
    const { attachment, links } = this;
    const address = attachment.address(links, this.address);
    if (address === undefined) return;
    const link = address.includes("%") ? links[0].id : undefined;
    if (this.main && address === this.address && link === this.mainLink) return;
    this.main?.close();
    this.main = undefined;
    this.address = address;
    this.mainLink = link;
    try {
      const socket = bindSocket(attachment.version, address, this.port, false);
      this.main = new Sender(listen(socket, this.hear));
      this.port = socket.address().port;
    } catch (error) {
      if (codeOf(error) !== "EADDRNOTAVAIL" || attachment.isLoopback) throw error;
    }
  }

  private complain(message: string): void {
    if (!this.hasComplained) this.warn(message);
    this.hasComplained = true;
  }
}

/** UDP on `node:dgram`. Its sockets belong to the chosen networks, and follow them. */
export class NodeUdp implements Udp {
  constructor(private readonly options: NodeUdpOptions = {}) {}

  open(options: DatagramOptions): DatagramSocket {
    const { bind = "127.0.0.1", ports, guest = false, onListening } = this.options;
    const { warn = console.warn } = this.options;
    const attachment = attach(bind, options.version ?? 4);
    const listens = options.port !== 0;
    const port = listens ? (ports?.[options.service] ?? options.port) : 0;
    const opened = new NodeDatagramSocket(attachment, options, port, guest, warn);
    if (listens) onListening?.(options.service, opened.address ?? bind, opened.port);
    return opened;
  }
}
