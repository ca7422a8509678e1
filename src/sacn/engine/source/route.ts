import type { Endpoint } from "../../../ports/datagram.ts";
import type { Transport } from "../transport.ts";

/** What a source has counted. */
export interface SourceCounters {
  /** Packets of every type, each counted once however many places it went to. */
  sent: number;
  /** Those that the host did not take for at least one of their places. */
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
  readonly counters: SourceCounters = { sent: 0, failedSends: 0 };

  constructor(private readonly transport: Transport) {}

  send(packet: Uint8Array, length: number, universe: number, { multicast, unicast }: Route): void {
    let taken = !multicast || this.transport.multicast(packet, length, universe);
    for (let index = 0; index < unicast.length; index++) {
      taken = this.transport.unicast(packet, length, unicast[index]) && taken;
    }
    this.counters.sent++;
    if (!taken) this.counters.failedSends++;
  }
}
