import { localAddress } from "cinderwire:link";
import type { Udp } from "../../src/ports/datagram.ts";
import type { AnnounceOptions, BrowseOptions } from "../../src/ports/discovery.ts";
import type { Discovery, DiscoveryTask } from "../../src/ports/discovery.ts";
import type { Host } from "../../src/ports/host.ts";
import { Announcement } from "./mdns/announcement.ts";
import { Search } from "./mdns/search.ts";
import { Station } from "./mdns/station.ts";
import { XsUdp } from "./udp.ts";

/** Multicast DNS repeats itself, so a burst that is lost does no harm. */
const RING_BYTES = 4096;

/**
 * DNS-SD over IPv4, on the host's UDP if it has any. It has a responder of its own, because the
 * SDK's allocates for every packet on the network and leaves a query for an SRV record unanswered.
 */
export class XsDiscovery implements Discovery {
  private readonly udp: XsUdp;
  private readonly station: Station;

  constructor(host: Host) {
    this.udp = host.udp instanceof XsUdp ? host.udp : new XsUdp();
    const udp: Udp = { open: (options) => this.udp.openWithRing(options, RING_BYTES) };
    const warn = (message: string): void => host.warn(message);
    this.station = new Station(host.clock, udp, localAddress, warn);
  }

  announce(options: AnnounceOptions): DiscoveryTask {
    return new Announcement(this.station, options);
  }

  browse(options: BrowseOptions): DiscoveryTask {
    return new Search(this.station, options);
  }

  setName(name: string): void {
    this.station.rename(name);
  }

  /** The name that a box without settings answers to. Call it before anything is announced. */
  setDefaultName(name: string): void {
    this.station.defaultName = name;
  }

  /** Reads the address again, and announces and asks anew. Call it when the link comes up. */
  restart(): void {
    this.udp.rejoin();
    this.station.restart();
  }
}
