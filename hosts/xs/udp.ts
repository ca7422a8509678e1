import Socket from "cinderwire:udp";
import Timer from "timer";
import { type DatagramOptions, type DatagramSocket, Endpoint } from "../../src/ports/datagram.ts";
import { type IpVersion, MAX_DATAGRAM_BYTES, type Udp } from "../../src/ports/datagram.ts";
import { logEndpoint } from "./host.ts";

/** A datagram takes 28 bytes more than its length, so this holds 18 full packets of sACN. */
const GROUP_RING_BYTES = 12_288;
/** Two datagrams of the largest size. */
const RING_BYTES = 3072;
const SILENCE_CHECK_INTERVAL = 5000;

const PORT = 4;
const ZONE = 5;

/** What the sockets of a host share. */
class Exchange {
  readonly sockets: XsDatagramSocket[] = [];
  readonly bytes = new Uint8Array(MAX_DATAGRAM_BYTES);
  /** An endpoint as the native socket reads and writes it. */
  readonly peer = new ArrayBuffer(4 * (ZONE + 1));
  private readonly words = new Int32Array(this.peer);
  private readonly from = new Endpoint();
  /** Making a zone's name allocates, so the last one is kept. */
  private zoneIndex = 0;
  private zoneName = "";

  pack({ word0, word1, word2, word3, port, zone }: Endpoint): ArrayBuffer {
    const { words } = this;
    words[0] = word0;
    words[1] = word1;
    words[2] = word2;
    words[3] = word3;
    words[PORT] = port;
    words[ZONE] = zone === undefined ? 0 : +zone;
    return this.peer;
  }

  unpack(version: IpVersion): Endpoint {
    const { words, from } = this;
    from.setIpv6(words[0], words[1], words[2], words[3], words[PORT]).version = version;
    const zone = words[ZONE];
    if (zone === 0) return from;
    if (zone !== this.zoneIndex) this.zoneName = String(zone);
    this.zoneIndex = zone;
    from.zone = this.zoneName;
    return from;
  }
}

class XsDatagramSocket implements DatagramSocket {
  readonly multicast: boolean;
  /** Whether anything has arrived since the last check. */
  heard = false;
  readonly socket: Socket;
  private readonly version: IpVersion;

  constructor(
    private readonly options: DatagramOptions,
    private readonly exchange: Exchange,
    groupRingBytes: number,
  ) {
    const { port, version = 4, multicast = false } = options;
    const ringBytes = multicast && port !== 0 ? groupRingBytes : RING_BYTES;
    this.version = version;
    this.multicast = multicast;
    this.socket = new Socket(version, port, multicast, ringBytes, this);
    exchange.sockets.push(this);
  }

  get dropped(): number {
    return this.socket.dropped;
  }

  send(source: Uint8Array, start: number, end: number, to: Endpoint): boolean {
    const routable = to.version === this.version && (this.multicast || !to.isMulticast);
    return routable && this.socket.write(source, start, end, this.exchange.pack(to));
  }

  join(group: Endpoint): boolean {
    const allowed = this.multicast && group.version === this.version;
    return allowed && this.socket.join(this.exchange.pack(group));
  }

  leave(group: Endpoint): void {
    if (group.version === this.version) this.socket.leave(this.exchange.pack(group));
  }

  close(): void {
    const { sockets } = this.exchange;
    this.socket.close();
    if (sockets.includes(this)) sockets.splice(sockets.indexOf(this), 1);
  }

  /** Takes only what was waiting, so that a flood cannot keep the event loop for itself. */
  onReadable(count: number): void {
    const { exchange, socket, options } = this;
    const { bytes, peer } = exchange;
    this.heard = true;
    for (let left = count; left > 0; left--) {
      const length = socket.read(bytes, peer);
      if (length < 0) return;
      options.onDatagram(bytes, 0, length, exchange.unpack(this.version));
    }
  }
}

/**
 * UDP over IPv4 and IPv6, without allocation. The firmware's manifest must include
 * `hosts/xs/native/udp/manifest.json`.
 */
export class XsUdp implements Udp {
  private readonly exchange = new Exchange();
  private readonly ringBytes: number;

  /** `ringBytes` is how much a socket that listens to groups can hold while script is busy. */
  constructor({ ringBytes = GROUP_RING_BYTES } = {}) {
    if (!(ringBytes >= RING_BYTES)) {
      throw new RangeError(`Give a ring ${RING_BYTES} bytes or more.`);
    }
    this.ringBytes = ringBytes;
    Timer.repeat(() => this.checkSilence(), SILENCE_CHECK_INTERVAL);
  }

  open(options: DatagramOptions): DatagramSocket {
    return this.openWithRing(options, this.ringBytes);
  }

  /** @internal */
  openWithRing(options: DatagramOptions, ringBytes: number): DatagramSocket {
    const { service, port, version } = options;
    const socket = new XsDatagramSocket(options, this.exchange, ringBytes);
    if (port !== 0) logEndpoint(service, `UDP port ${port}${version === 6 ? " on IPv6" : ""}`);
    return socket;
  }

  /** Joins every group again at once. For firmware that is told when its link comes up. */
  rejoin(): void {
    for (const { socket } of this.exchange.sockets) socket.rejoin();
  }

  /**
   * An interface that starts late has none of the groups, and a switch that has restarted has
   * forgotten them. Joining again can interrupt a group for a moment, which costs a socket that
   * hears nothing no data.
   */
  private checkSilence(): void {
    const { sockets } = this.exchange;
    for (let index = 0; index < sockets.length; index++) {
      if (!sockets[index].heard) sockets[index].socket.rejoin();
      sockets[index].heard = false;
    }
  }
}
