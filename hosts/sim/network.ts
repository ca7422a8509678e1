import { copy } from "../../src/bytes/kernels/copy.ts";
import type { Alarm, Clock } from "../../src/ports/clock.ts";
import {
  type DatagramOptions,
  type DatagramSocket,
  Endpoint,
  MAX_DATAGRAM_BYTES,
  type Udp,
} from "../../src/ports/datagram.ts";
import { formatEndpoint, parseEndpoint } from "../../src/ports/endpoint-text.ts";

const FIRST_EPHEMERAL_PORT = 49152;

export interface NetworkOptions {
  /** Milliseconds from sending to arrival. 0 unless given. */
  readonly latency?: number;
  /** How many datagrams can be under way. Beyond that, `send` fails. 256 unless given. */
  readonly capacity?: number;
  /** How many groups one socket can join. 128 unless given. */
  readonly groups?: number;
}

/** Room for one datagram on its way. */
export class Parcel {
  readonly bytes = new Uint8Array(MAX_DATAGRAM_BYTES);
  readonly from = new Endpoint();
  readonly to = new Endpoint();
  length = 0;
  due = 0;

  fill(source: Uint8Array, start: number, end: number, to: Endpoint): void {
    this.length = copy(source, start, end, this.bytes, 0);
    this.to.copyFrom(to);
  }
}

class VirtualSocket implements DatagramSocket {
  readonly multicast: boolean;
  closed = false;
  private readonly groups: Endpoint[];
  private joined = 0;

  constructor(
    private readonly network: VirtualNetwork,
    readonly local: Endpoint,
    readonly options: DatagramOptions,
    groups: number,
  ) {
    this.multicast = options.multicast ?? false;
    this.groups = Array.from({ length: this.multicast ? groups : 0 }, () => new Endpoint());
  }

  send(source: Uint8Array, start: number, end: number, to: Endpoint): boolean {
    const routable = to.version === this.local.version && (this.multicast || !to.isMulticast);
    return !this.closed && routable && this.network.carry(source, start, end, this.local, to);
  }

  join(group: Endpoint): boolean {
    if (this.indexOf(group) >= 0) return true;
    if (this.joined === this.groups.length || group.version !== this.local.version) return false;
    this.groups[this.joined++].copyFrom(group);
    return true;
  }

  leave(group: Endpoint): void {
    const index = this.indexOf(group);
    if (index >= 0) this.groups[index].copyFrom(this.groups[--this.joined]);
  }

  close(): void {
    this.closed = true;
  }

  hears(to: Endpoint): boolean {
    if (this.closed || to.port !== this.local.port) return false;
    return to.isMulticast ? this.indexOf(to) >= 0 : to.hasAddressOf(this.local);
  }

  private indexOf(group: Endpoint): number {
    for (let index = 0; index < this.joined; index++) {
      if (this.groups[index].hasAddressOf(group)) return index;
    }
    return -1;
  }
}

/**
 * A switch that carries unicast and multicast in order and without loss, on a given clock.
 * Traffic allocates nothing. For faults, wrap a station with those of `network-faults.ts`.
 */
export class VirtualNetwork {
  private readonly sockets: VirtualSocket[] = [];
  private readonly parcels: Parcel[];
  private readonly alarm: Alarm;
  private first = 0;
  private underWay = 0;
  private nextPort = FIRST_EPHEMERAL_PORT;

  constructor(
    private readonly clock: Clock,
    private readonly options: NetworkOptions = {},
  ) {
    this.parcels = Array.from({ length: options.capacity ?? 256 }, () => new Parcel());
    this.alarm = clock.alarm(() => this.deliver());
  }

  /** The UDP port of a machine that has these addresses, at most one for each version of IP. */
  station(...addresses: string[]): Udp {
    return {
      open: (options) => {
        const version = options.version ?? 4;
        const local = addresses
          .map((address) => parseEndpoint(address, options.port || this.nextPort++))
          .find((endpoint) => endpoint.version === version);
        if (!local) throw new Error(`This station has no IPv${version} address.`);
        const holder = this.sockets.find((socket) => socket.hears(local));
        if (holder && !(holder.multicast && options.multicast)) {
          throw new Error(`${formatEndpoint(local)} is in use.`);
        }
        const socket = new VirtualSocket(this, local, options, this.options.groups ?? 128);
        this.sockets.push(socket);
        return socket;
      },
    };
  }

  /** How many sockets a datagram to `to` would reach. */
  listeners(to: Endpoint): number {
    return this.sockets.filter((socket) => socket.hears(to)).length;
  }

  /** Takes a datagram, as from a socket at `from`. */
  carry(source: Uint8Array, start: number, end: number, from: Endpoint, to: Endpoint): boolean {
    if (this.underWay === this.parcels.length || end - start > MAX_DATAGRAM_BYTES) return false;
    const parcel = this.parcels[(this.first + this.underWay++) % this.parcels.length];
    parcel.fill(source, start, end, to);
    parcel.from.copyFrom(from);
    parcel.due = this.clock.now() + (this.options.latency ?? 0);
    this.alarm.set(this.parcels[this.first].due);
    return true;
  }

  private deliver(): void {
    const parcel = this.parcels[this.first];
    for (let index = 0; index < this.sockets.length; index++) {
      const socket = this.sockets[index];
      if (socket.hears(parcel.to)) {
        socket.options.onDatagram(parcel.bytes, 0, parcel.length, parcel.from);
      }
    }
    this.first = (this.first + 1) % this.parcels.length;
    if (--this.underWay > 0) this.alarm.set(this.parcels[this.first].due);
  }
}
