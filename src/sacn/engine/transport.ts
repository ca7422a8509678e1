import { type DatagramSocket, Endpoint, type IpVersion } from "../../ports/datagram.ts";
import { SACN_PORT } from "../codec/parameters.ts";

const IPV4_GROUPS = 0xefff0000 | 0;
const IPV6_PREFIX = 0xff180000 | 0;
const IPV6_GROUPS = 0x83000000 | 0;

/** A socket for each version of IP that is in use. */
export interface Sockets {
  readonly ipv4?: DatagramSocket;
  readonly ipv6?: DatagramSocket;
}

/** Puts a universe's multicast group into `group` (Tables 9-1 and 9-3). */
function groupOf(universe: number, version: IpVersion, group: Endpoint): Endpoint {
  if (version === 4) return group.setIpv4(IPV4_GROUPS | universe, SACN_PORT);
  return group.setIpv6(IPV6_PREFIX, 0, 0, IPV6_GROUPS | universe, SACN_PORT);
}

/**
 * Both versions of IP as one network, addressed by universe. A socket to which the host has refused
 * multicast is passed over, which is no failure.
 */
export class Transport {
  private readonly ipv4: DatagramSocket | undefined;
  private readonly ipv6: DatagramSocket | undefined;
  private readonly group = new Endpoint();

  constructor({ ipv4, ipv6 }: Sockets) {
    this.ipv4 = ipv4;
    this.ipv6 = ipv6;
  }

  get hasMulticast(): boolean {
    return this.ipv4?.multicast === true || this.ipv6?.multicast === true;
  }

  /** Datagrams that the host took, and later found that it could not send. */
  get unsent(): number {
    return (this.ipv4?.unsent ?? 0) + (this.ipv6?.unsent ?? 0);
  }

  /** Returns whether no join failed. */
  join(universe: number): boolean {
    const { ipv4, ipv6, group } = this;
    const joined4 = !ipv4?.multicast || ipv4.join(groupOf(universe, 4, group));
    const joined6 = !ipv6?.multicast || ipv6.join(groupOf(universe, 6, group));
    return joined4 && joined6;
  }

  leave(universe: number): void {
    const { ipv4, ipv6, group } = this;
    if (ipv4?.multicast) ipv4.leave(groupOf(universe, 4, group));
    if (ipv6?.multicast) ipv6.leave(groupOf(universe, 6, group));
  }

  /** Sends the same bytes on both versions (§9.1). Returns whether no sending failed. */
  multicast(packet: Uint8Array, length: number, universe: number): boolean {
    const { ipv4, ipv6, group } = this;
    const sent4 = !ipv4?.multicast || ipv4.send(packet, 0, length, groupOf(universe, 4, group));
    const sent6 = !ipv6?.multicast || ipv6.send(packet, 0, length, groupOf(universe, 6, group));
    return sent4 && sent6;
  }

  unicast(packet: Uint8Array, length: number, to: Endpoint): boolean {
    const socket = to.version === 4 ? this.ipv4 : this.ipv6;
    return socket !== undefined && socket.send(packet, 0, length, to);
  }
}
