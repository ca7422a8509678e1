import { createSocket, type Socket } from "node:dgram";
import {
  type DatagramOptions,
  type DatagramSocket,
  Endpoint,
  type IpVersion,
  type Udp,
} from "../../src/ports/datagram.ts";
import { formatAddress, readAddress } from "../../src/ports/endpoint-text.ts";
import { attach, type Attachment, wildcard } from "./interfaces.ts";

/** Room for a few frames of several hundred universes. The system may grant less. */
const RECEIVE_BUFFER_BYTES = 2 << 20;
/** Datagrams that may wait for the system before `send` refuses more. */
const MAX_QUEUED = 4096;
/** The default of 1 would stop multicast at the first router. */
const MULTICAST_HOPS = 64;

export interface NodeUdpOptions {
  /**
   * An address of this computer, an interface name, or `0.0.0.0` for all interfaces. On loopback,
   * which is the default, sockets have no multicast.
   */
  readonly bind?: string;
  /** By service, the port to use in place of the one it asks for. With 0 the system picks. */
  readonly ports?: Readonly<Record<string, number | undefined>>;
  /** Told of each socket that listens on a port of its service's choosing. */
  readonly onListening?: (service: string, address: string, port: number) => void;
  /** Told of a socket's first datagram that the system took and then could not send. */
  readonly warn?: (message: string) => void;
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

function bindSocket(version: IpVersion, address: string, port: number, shared: boolean): Socket {
  const socket = createSocket({
    type: `udp${version}`,
    reuseAddr: shared,
    ipv6Only: version === 6,
    // All addresses are numeric. Answering at once makes binding and sending synchronous.
    lookup: (name, _options, done) => done(null, name, version),
  });
  let failure: Error | undefined;
  // The listener stays: later errors are ICMP replies, which must not end the process.
  socket.on("error", (error) => (failure = error));
  socket.bind({ address, port, exclusive: true });
  if (!failure) return socket;

  socket.close();
  const remedy =
    codeOf(failure) === "EADDRINUSE"
      ? "is in use. Stop the program that has it, or choose another port"
      : `cannot be opened (${codeOf(failure)}). Check that this computer has that address`;
  throw new Error(`UDP port ${port} on ${address} ${remedy}.`, { cause: failure });
}

interface Membership {
  readonly holder: Socket;
  readonly on: string;
}

class NodeDatagramSocket implements DatagramSocket {
  readonly multicast: boolean;
  readonly socket: Socket;
  private readonly version: IpVersion;
  /**
   * Linux lets a socket join only 20 groups, but delivers every group that the computer has joined
   * to each socket on the port. So further sockets, on other ports, only hold memberships.
   */
  private readonly holders: Socket[];
  private readonly memberships = new Map<string, Membership[]>();
  private queued = 0;
  private closed = false;

  constructor(
    private readonly attachment: Attachment,
    port: number,
    options: DatagramOptions,
    private warn: NodeUdpOptions["warn"],
  ) {
    this.version = options.version ?? 4;
    this.multicast = options.multicast === true && !attachment.isLoopback;
    // A socket that is bound to an interface's address hears no multicast.
    const hearsGroups = this.multicast && options.port !== 0;
    const address = hearsGroups ? wildcard(this.version) : attachment.address;
    this.socket = bindSocket(this.version, address, port, hearsGroups);
    this.holders = [this.socket];
    this.socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
    if (this.multicast) this.aimMulticast();

    const from = new Endpoint();
    this.socket.on("message", (bytes, peer) => {
      if (this.closed || !readAddress(peer.address, peer.port, from)) return;
      options.onDatagram(bytes, 0, bytes.length, from);
    });
  }

  send(source: Uint8Array, start: number, end: number, to: Endpoint): boolean {
    const routable = to.version === this.version && (this.multicast || !to.isMulticast);
    if (this.closed || !routable || to.port === 0 || this.queued === MAX_QUEUED) return false;
    this.queued++;
    const address = formatAddress(to);
    this.socket.send(Buffer.from(source.subarray(start, end)), to.port, address, (error) => {
      if (error) this.complain(address, error);
      if (--this.queued === 0 && this.closed) this.socket.close();
    });
    return true;
  }

  join(group: Endpoint): boolean {
    if (this.closed || !this.multicast) return false;
    const address = formatAddress(group);
    if (this.memberships.has(address)) return true;
    const held = this.attachment.joinOn().flatMap((on) => this.hold(address, on) ?? []);
    if (held.length > 0) this.memberships.set(address, held);
    return held.length > 0;
  }

  leave(group: Endpoint): void {
    const address = formatAddress(group);
    for (const { holder, on } of this.memberships.get(address) ?? []) {
      try {
        holder.dropMembership(address, on);
      } catch {
        // The interface is gone, and the membership with it.
      }
    }
    this.memberships.delete(address);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.memberships.clear();
    for (const holder of this.holders.slice(this.queued === 0 ? 0 : 1)) holder.close();
  }

  private complain(address: string, error: Error): void {
    this.warn?.(
      `UDP to ${address} failed (${codeOf(error)}). Check the address and the interface.`,
    );
    this.warn = undefined;
  }

  private aimMulticast(): void {
    const { sendOn } = this.attachment;
    try {
      this.socket.setMulticastTTL(MULTICAST_HOPS);
      if (sendOn !== undefined) this.socket.setMulticastInterface(sendOn);
    } catch (cause) {
      this.close();
      throw new Error(`No interface has the address ${sendOn}. Bind to one that does.`, { cause });
    }
  }

  private hold(group: string, on: string): Membership | undefined {
    for (let index = 0; ; index++) {
      const fresh = index === this.holders.length;
      try {
        if (fresh) this.holders.push(bindSocket(this.version, wildcard(this.version), 0, false));
        this.holders[index].addMembership(group, on);
        return { holder: this.holders[index], on };
      } catch (error) {
        const full = codeOf(error) === "ENOBUFS" || codeOf(error) === "ENOMEM";
        if (fresh || !full || process.platform !== "linux") return undefined;
      }
    }
  }
}

/** UDP on `node:dgram`, with a choice of interface and any number of multicast groups. */
export class NodeUdp implements Udp {
  constructor(private readonly options: NodeUdpOptions = {}) {}

  open(options: DatagramOptions): DatagramSocket {
    const { bind = "127.0.0.1", ports, onListening, warn } = this.options;
    const attachment = attach(bind, options.version ?? 4);
    const listens = options.port !== 0;
    const port = listens ? (ports?.[options.service] ?? options.port) : 0;
    const opened = new NodeDatagramSocket(attachment, port, options, warn);
    if (listens) onListening?.(options.service, attachment.address, opened.socket.address().port);
    return opened;
  }
}
