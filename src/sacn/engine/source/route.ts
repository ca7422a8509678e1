import type { Endpoint } from "../../../ports/datagram.ts";
import type { Transport } from "../transport.ts";

/** What a source has counted. */
export interface SourceCounters {
  /** Packets of every type, each counted once however many places it went to. */
  sent: number;
  /** Those that could not be sent to one of their places, or that had none. */
  failedSends: number;
}

/** Where packets go. */
export class Route {
  constructor(
    public multicast = false,
    readonly unicast: Endpoint[] = [],
  ) {}

  /** Widens this route to reach whoever `other` reaches. Allocates. */
  include(other: Route): void {
    this.multicast ||= other.multicast;
    for (const endpoint of other.unicast) {
      if (!this.unicast.some((known) => known.equals(endpoint))) this.unicast.push(endpoint);
    }
  }
}

/** Sends along routes, and counts. */
export class Outlet {
  private readonly counts: SourceCounters = { sent: 0, failedSends: 0 };
  private readonly hasMulticast: boolean;
  private refused = 0;

  constructor(private readonly transport: Transport) {
    this.hasMulticast = transport.hasMulticast;
  }

  get counters(): Readonly<SourceCounters> {
    const { counts } = this;
    // A host that learns of failures late counts datagrams, of which a packet may be several.
    counts.failedSends = Math.min(this.refused + this.transport.unsent, counts.sent);
    return counts;
  }

  send(packet: Uint8Array, length: number, universe: number, { multicast, unicast }: Route): void {
    const { transport } = this;
    let taken = !multicast || transport.multicast(packet, length, universe);
    for (let index = 0; index < unicast.length; index++) {
      taken = transport.unicast(packet, length, unicast[index]) && taken;
    }
    this.counts.sent++;
    if (taken && (this.hasMulticast || unicast.length > 0)) return;
    this.refused++;
    this.counts.failedSends++;
  }
}
