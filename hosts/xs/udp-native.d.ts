declare module "cinderwire:udp" {
  /** Six 32-bit words: four of address, the port, and the index of an IPv6 zone or 0. */
  type Peer = ArrayBufferLike;

  export default class Socket {
    /** Listens on every interface. Throws if the port is taken. */
    constructor(
      version: 4 | 6,
      port: number,
      multicast: boolean,
      ringBytes: number,
      reader: { onReadable(count: number): void },
    );
    readonly dropped: number;
    write(bytes: Uint8Array, start: number, end: number, to: Peer): boolean;
    /** Moves the oldest datagram into 1,472 bytes and returns its length, or -1 for none. */
    read(bytes: Uint8Array, from: Peer): number;
    join(group: Peer): boolean;
    leave(group: Peer): void;
    rejoin(): void;
    close(): void;
  }
}
