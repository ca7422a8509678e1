export type IpVersion = 4 | 6;

/** The largest datagram that every host carries: what one Ethernet frame holds over IPv4. */
export const MAX_DATAGRAM_BYTES = 1472;

/**
 * An IP address and a UDP port, as numbers, so that a peer can be compared and remembered without
 * allocation. `endpoint-text.ts` converts it to and from text.
 */
export class Endpoint {
  version: IpVersion = 4;
  /** The address in signed 32-bit words, most significant first. IPv4 uses only the last. */
  word0 = 0;
  word1 = 0;
  word2 = 0;
  word3 = 0;
  /** The interface of a link-local IPv6 address. */
  zone: string | undefined = undefined;
  port = 0;

  get isMulticast(): boolean {
    return this.version === 4 ? this.word3 >>> 28 === 0xe : this.word0 >>> 24 === 0xff;
  }

  setIpv4(address: number, port: number): this {
    this.setIpv6(0, 0, 0, address, port).version = 4;
    return this;
  }

  setIpv6(word0: number, word1: number, word2: number, word3: number, port: number): this {
    this.version = 6;
    this.word0 = word0 | 0;
    this.word1 = word1 | 0;
    this.word2 = word2 | 0;
    this.word3 = word3 | 0;
    this.zone = undefined;
    this.port = port;
    return this;
  }

  copyFrom(other: Endpoint): this {
    this.setIpv6(other.word0, other.word1, other.word2, other.word3, other.port);
    this.version = other.version;
    this.zone = other.zone;
    return this;
  }

  hasAddressOf(other: Endpoint): boolean {
    return (
      this.word3 === other.word3 &&
      this.word2 === other.word2 &&
      this.word1 === other.word1 &&
      this.word0 === other.word0 &&
      this.version === other.version &&
      this.zone === other.zone
    );
  }

  equals(other: Endpoint): boolean {
    return this.port === other.port && this.hasAddressOf(other);
  }
}

/** Where an engine sends. */
export interface DatagramSink {
  /**
   * Sends `source[start, end)`, which the caller may then reuse. Returns false if the host
   * could not take it. Never blocks and never throws.
   */
  send(source: Uint8Array, start: number, end: number, to: Endpoint): boolean;
}

export interface DatagramSocket extends DatagramSink {
  /** Whether the host lets this socket join groups and send to them. */
  readonly multicast: boolean;
  /** How many datagrams arrived and found no room, on a host that can tell. */
  readonly dropped?: number;
  /** How many datagrams `send` took that then went nowhere, on a host that learns of it late. */
  readonly unsent?: number;
  /** Returns false if the join failed. A membership outlasts a link that goes down and up. */
  join(group: Endpoint): boolean;
  leave(group: Endpoint): void;
  /** Always safe, also a second time. What was sent before still goes out. */
  close(): void;
}

export interface DatagramOptions {
  /** The service that asks, by which a host can move the port and label the endpoint. */
  readonly service: string;
  /** With 0 the host picks a port, as suits a socket that only sends or only hears replies. */
  readonly port: number;
  /** 4 unless given. A socket speaks one version. */
  readonly version?: IpVersion;
  /** Asks for multicast, and for a port that other programs can share. The host may refuse. */
  readonly multicast?: boolean;
  /**
   * Called from the host's event loop, never from inside `send`. The bytes and `from` are lent
   * until it returns.
   */
  onDatagram(bytes: Uint8Array, start: number, end: number, from: Endpoint): void;
}

export interface Udp {
  /** Throws if the port is taken or the host lacks that version of IP. */
  open(options: DatagramOptions): DatagramSocket;
}
