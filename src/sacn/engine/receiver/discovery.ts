import { NONE } from "../../../bytes/bit-set.ts";
import { whole } from "../../../bytes/whole.ts";
import { NEVER } from "../../../ports/clock.ts";
import { Endpoint } from "../../../ports/datagram.ts";
import { formatCid } from "../../codec/cid.ts";
import { UNIVERSES_PER_PAGE } from "../../codec/layout.ts";
import { decodeName } from "../../codec/name.ts";
import { DISCOVERY_INTERVAL, isUniverse } from "../../codec/parameters.ts";
import type { PacketReader } from "../../codec/reader.ts";
import { hasCid, Label, takeCid, takeName } from "./tracked-source.ts";

/** A source outlasts one lost announcement, but not two. */
const LIFETIME = 2.5 * DISCOVERY_INTERVAL;
const MAX_PAGES = 256;

/** The room in a discovery table. */
export interface DiscoveryOptions {
  /** 16 unless given. */
  readonly maxSources?: number;
  /** Pages of 512 universes for each source: 1 to 256, and 2 unless given. */
  readonly maxPages?: number;
}

/** A source that has announced its universes. */
export interface DiscoveredSource {
  readonly cid: string;
  readonly name: string;
  readonly address: Endpoint;
  /** In ascending order. Synchronization addresses are among them. */
  readonly universes: readonly number[];
  /** False while a page has not been heard, or does not fit. */
  readonly complete: boolean;
}

/** Each page has a place of its own, so that pages can come in any order (§6.7.1.1). */
class Announcement {
  expiresAt = -NEVER;
  readonly label = new Uint8Array(Label.end);
  readonly address = new Endpoint();
  private lastPage = 0;
  private readonly counts: Int16Array;
  private readonly universes: Uint16Array;

  constructor(pages: number) {
    this.counts = new Int16Array(pages);
    this.universes = new Uint16Array(pages * UNIVERSES_PER_PAGE);
  }

  take(packet: PacketReader, now: number): void {
    const { page, lastPage } = packet;
    if (now >= this.expiresAt || lastPage !== this.lastPage) this.counts.fill(NONE);
    this.expiresAt = now + LIFETIME;
    this.lastPage = lastPage;
    takeName(this.label, packet);
    if (page >= this.counts.length) return;
    const count = (packet.end - packet.start) / 2;
    this.counts[page] = count;
    for (let index = 0; index < count; index++) {
      this.universes[page * UNIVERSES_PER_PAGE + index] = packet.universeAt(index);
    }
  }

  describe(): DiscoveredSource {
    const counts = [...this.counts.subarray(0, this.lastPage + 1)];
    const listed = counts.flatMap((count, page) => {
      const start = page * UNIVERSES_PER_PAGE;
      return [...this.universes.subarray(start, start + Math.max(count, 0))];
    });
    return {
      cid: formatCid(this.label, Label.cid),
      name: decodeName(this.label, Label.name, Label.leader),
      address: new Endpoint().copyFrom(this.address),
      universes: [...new Set(listed)].filter(isUniverse).sort((left, right) => left - right),
      complete: counts.length > this.lastPage && !counts.includes(NONE),
    };
  }
}

/** Who sends which universes, as told by discovery packets (§12). */
export interface DiscoveryTable {
  /** The sources heard in the 25 s before `now`. Allocates. */
  list(now: number): DiscoveredSource[];
}

export class Announcements implements DiscoveryTable {
  private readonly places: readonly Announcement[];

  constructor({ maxSources = 16, maxPages = 2 }: DiscoveryOptions) {
    const length = whole("maxSources", maxSources, 1, 1024);
    const pages = whole("maxPages", maxPages, 1, MAX_PAGES);
    this.places = Array.from({ length }, () => new Announcement(pages));
  }

  /** Returns false if there is no room for the packet's source. */
  take(packet: PacketReader, from: Endpoint, now: number): boolean {
    let vacant: Announcement | undefined;
    for (let index = 0; index < this.places.length; index++) {
      const place = this.places[index];
      if (now >= place.expiresAt) {
        vacant ??= place;
      } else if (hasCid(place.label, packet)) {
        // It may have a new address. One that speaks both versions of IP is shown with its first.
        if (from.version === place.address.version) place.address.copyFrom(from);
        place.take(packet, now);
        return true;
      }
    }
    if (vacant === undefined) return false;
    takeCid(vacant.label, packet);
    vacant.address.copyFrom(from);
    vacant.take(packet, now);
    return true;
  }

  list(now: number): DiscoveredSource[] {
    return this.places.filter((place) => now < place.expiresAt).map((place) => place.describe());
  }
}
