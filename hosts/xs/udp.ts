import UDP from "embedded:io/socket/udp";
import Timer from "timer";
import { type DatagramOptions, type DatagramSocket, Endpoint } from "../../src/ports/datagram.ts";
import type { Udp } from "../../src/ports/datagram.ts";
import { formatAddress, readIpv4 } from "../../src/ports/endpoint-text.ts";

/** The SDK wants an address as text, and making that allocates. So many are remembered. */
const REMEMBERED_ADDRESSES = 16;
const SILENCE_CHECK_INTERVAL = 5000;

class XsDatagramSocket implements DatagramSocket {
  readonly multicast: boolean;
  /** Whether anything has arrived since the last check. */
  heard = false;
  private socket: UDP | undefined;
  private readonly groups: string[] = [];
  private addresses: Map<number, string> | undefined = undefined;
  private readonly from = new Endpoint();

  constructor(
    private readonly options: DatagramOptions,
    private readonly open: XsDatagramSocket[],
  ) {
    this.socket = new UDP({ port: options.port, onReadable: (count) => this.receive(count) });
    this.multicast = options.multicast === true && this.socket.add !== undefined;
    open.push(this);
  }

  send(source: Uint8Array, start: number, end: number, to: Endpoint): boolean {
    const routable = to.version === 4 && (this.multicast || !to.isMulticast);
    if (!this.socket || !routable) return false;
    const view = end - start === source.length ? source : source.subarray(start, end);
    try {
      this.socket.write(view, this.addressOf(to), to.port);
      return true;
    } catch {
      return false;
    }
  }

  join(group: Endpoint): boolean {
    if (!this.socket || !this.multicast || group.version !== 4) return false;
    const address = formatAddress(group);
    if (this.groups.includes(address)) return true;
    try {
      this.socket.add?.(address);
    } catch {
      return false;
    }
    this.groups.push(address);
    return true;
  }

  leave(group: Endpoint): void {
    const index = this.groups.indexOf(formatAddress(group));
    if (index >= 0) this.socket?.remove?.(this.groups.splice(index, 1)[0]);
  }

  /** lwIP counts the joins of a group and reports only the first, so each group is left first. */
  rejoin(): void {
    for (let index = 0; index < this.groups.length; index++) {
      this.socket?.remove?.(this.groups[index]);
      this.socket?.add?.(this.groups[index]);
    }
  }

  close(): void {
    if (!this.socket) return;
    // A membership belongs to the interface, and would outlast the socket.
    for (const group of this.groups.splice(0)) this.socket.remove?.(group);
    this.socket.close();
    this.socket = undefined;
    this.open.splice(this.open.indexOf(this), 1);
  }

  /** The SDK's queue has no limit, so it is always emptied. */
  private receive(count: number): void {
    this.heard = true;
    for (let left = count; left > 0; left--) {
      const datagram = this.socket?.read();
      if (!datagram) return;
      const address = readIpv4(datagram.address);
      if (address < 0) continue;
      const from = this.from.setIpv4(address, datagram.port);
      this.options.onDatagram(new Uint8Array(datagram), 0, datagram.byteLength, from);
    }
  }

  private addressOf(to: Endpoint): string {
    const addresses = (this.addresses ??= new Map<number, string>());
    const known = addresses.get(to.word3);
    if (known !== undefined) return known;
    const address = formatAddress(to);
    if (addresses.size === REMEMBERED_ADDRESSES) addresses.clear();
    addresses.set(to.word3, address);
    return address;
  }
}

/** UDP over IPv4 on the ECMA-419 socket, which allocates for each datagram that it reads. */
export class XsUdp implements Udp {
  private readonly sockets: XsDatagramSocket[] = [];

  constructor() {
    Timer.repeat(() => this.checkSilence(), SILENCE_CHECK_INTERVAL);
  }

  open(options: DatagramOptions): DatagramSocket {
    if (options.version === 6) {
      throw new Error(`${options.service} asks for IPv6, which this host lacks. Switch it off.`);
    }
    return new XsDatagramSocket(options, this.sockets);
  }

  /** Joins every group again at once. For firmware that is told when its link comes up. */
  rejoin(): void {
    for (const socket of this.sockets) socket.rejoin();
  }

  /**
   * The SDK hides a failed join, and has no word of the link that all boards share. Joining again
   * can interrupt a group for a moment, which costs a socket that hears nothing no data.
   */
  private checkSilence(): void {
    for (let index = 0; index < this.sockets.length; index++) {
      const socket = this.sockets[index];
      if (!socket.heard) socket.rejoin();
      socket.heard = false;
    }
  }
}
