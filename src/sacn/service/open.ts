// Puts the engines on a host's sockets and clock.

import type { Alarm } from "../../ports/clock.ts";
import type { DatagramOptions, DatagramSocket, IpVersion } from "../../ports/datagram.ts";
import { type Host, requirePort } from "../../ports/host.ts";
import { SACN_PORT } from "../codec/parameters.ts";
import type { Identity } from "../codec/writer.ts";
import type { ReceiveOptions } from "../engine/receiver/options.ts";
import { Receiver } from "../engine/receiver/receiver.ts";
import type { ReceiverListener } from "../engine/receiver/view.ts";
import { Source } from "../engine/source/source.ts";
import type { Sockets } from "../engine/transport.ts";

export const SERVICE = "sacn";

/** Which versions of IP to use. */
export interface NetworkOptions {
  /** True unless given. */
  readonly ipv4?: boolean;
  /** False unless given. */
  readonly ipv6?: boolean;
}

/** What `openReceiver` takes. */
export interface OpenReceiverOptions extends NetworkOptions, ReceiveOptions {
  /** The UDP port to listen on. Multicast always goes to the default, 5568. */
  readonly port?: number;
}

/** An engine that a host's clock and sockets keep running. */
export interface Opened<Engine> {
  readonly engine: Engine;
  /** Whether the host allows multicast. Node does not until it is bound to a network. */
  readonly multicast: boolean;
  /** How many datagrams the host had no room for. Only XS can tell. */
  readonly dropped: number;
  /** Always safe, also a second time. A source terminates its universes first. */
  close(): void;
}

export function checkNetwork({ ipv4 = true, ipv6 = false }: NetworkOptions): void {
  if (!ipv4 && !ipv6) throw new RangeError("Both IPv4 and IPv6 are off. Switch one on.");
}

function closeSockets({ ipv4, ipv6 }: Sockets): void {
  ipv4?.close();
  ipv6?.close();
}

/** What one engine holds of a host. */
class Connection<Engine extends Receiver | Source> implements Opened<Engine> {
  readonly engine: Engine;
  private readonly sockets: { ipv4?: DatagramSocket; ipv6?: DatagramSocket } = {};
  private readonly alarm: Alarm;

  constructor(
    host: Host,
    network: NetworkOptions,
    port: number,
    create: (sockets: Sockets, onDeadline: (time: number) => void) => Engine,
  ) {
    checkNetwork(network);
    const { clock } = host;
    const udp = requirePort(host, "udp", SERVICE);
    const onDatagram: DatagramOptions["onDatagram"] = (bytes, start, end, from) => {
      const { engine } = this;
      if (engine instanceof Receiver) engine.receive(bytes, start, end, from, clock.now());
    };
    const open = (version: IpVersion): DatagramSocket =>
      udp.open({ service: SERVICE, port, version, multicast: true, onDatagram });
    const alarm = clock.alarm(() => alarm.set(this.engine.poll(clock.now())));
    this.alarm = alarm;
    try {
      if (network.ipv4 ?? true) this.sockets.ipv4 = open(4);
      if (network.ipv6 ?? false) this.sockets.ipv6 = open(6);
      this.engine = create(this.sockets, (time) => alarm.set(time));
    } catch (error) {
      alarm.close();
      closeSockets(this.sockets);
      throw error;
    }
  }

  get multicast(): boolean {
    return this.sockets.ipv4?.multicast === true || this.sockets.ipv6?.multicast === true;
  }

  get dropped(): number {
    return (this.sockets.ipv4?.dropped ?? 0) + (this.sockets.ipv6?.dropped ?? 0);
  }

  close(): void {
    if (this.engine instanceof Source) this.engine.close();
    this.alarm.close();
    closeSockets(this.sockets);
  }
}

/** Runs a receiver on a host, without a device. */
export function openReceiver(
  host: Host,
  options: OpenReceiverOptions,
  listener: ReceiverListener,
): Opened<Receiver> {
  return new Connection(host, options, options.port ?? SACN_PORT, (sockets, onDeadline) => {
    return new Receiver(sockets, options, listener, onDeadline);
  });
}

/** Runs a source on a host, without a device. */
export function openSource(host: Host, options: Identity & NetworkOptions): Opened<Source> {
  return new Connection(host, options, 0, (sockets, onDeadline) => {
    return new Source(sockets, options, onDeadline);
  });
}
