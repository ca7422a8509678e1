import { NONE } from "../../../bytes/bit-set.ts";
import { NEVER } from "../../../ports/clock.ts";
import { MAX_DISCOVERY_BYTES, UNIVERSES_PER_PAGE } from "../../codec/layout.ts";
import { DISCOVERY_INTERVAL, DISCOVERY_UNIVERSE } from "../../codec/parameters.ts";
import { beginDiscovery, finishDiscovery, type Identity, putUniverse } from "../../codec/writer.ts";
import { type Outlet, Route } from "./route.ts";
import type { Synchronizer } from "./synchronizer.ts";
import type { OutgoingUniverse } from "./universe.ts";

/** §4.3 allows one extra list in an interval, so changes are gathered for this long. */
const GATHERING_TIME = 500;

/** Sends the list of universes in use, in pages (§8, §12). */
export class Announcer {
  readonly route = new Route();
  changed = false;
  private regularAt = NEVER;
  private extraAt = NEVER;
  private extraSent = false;
  private readonly packet = new Uint8Array(MAX_DISCOVERY_BYTES);

  /** Both lists are sorted by number. */
  constructor(
    private readonly universes: readonly OutgoingUniverse[],
    private readonly synchronizers: readonly Synchronizer[],
    identity: Identity,
    private readonly outlet: Outlet,
  ) {
    beginDiscovery(this.packet, identity);
  }

  get due(): number {
    return Math.min(this.regularAt, this.extraAt);
  }

  run(now: number): void {
    if (this.changed) {
      if (this.regularAt === NEVER) this.regularAt = now;
      else if (!this.extraSent) this.extraAt = Math.min(this.extraAt, now + GATHERING_TIME);
      this.changed = false;
    }
    if (now < this.due) return;

    const count = this.announce();
    this.extraAt = NEVER;
    this.extraSent = now < this.regularAt;
    // §12.1: a source that has said that it sends nothing may fall silent.
    if (!this.extraSent) this.regularAt = count > 0 ? now + DISCOVERY_INTERVAL : NEVER;
  }

  private announce(): number {
    const { universes, synchronizers } = this;
    for (let index = 0; index < synchronizers.length; index++) synchronizers[index].active = false;
    for (let index = 0; index < universes.length; index++) {
      const { active, synchronizer } = universes[index];
      if (active && synchronizer) synchronizer.active = true;
    }
    const count = this.walk(NONE);
    const lastPage = Math.max(0, Math.ceil(count / UNIVERSES_PER_PAGE) - 1);
    this.walk(lastPage);
    this.sendPage(lastPage, lastPage, count - lastPage * UNIVERSES_PER_PAGE);
    return count;
  }

  /**
   * Goes through both lists in step and returns how many numbers are in use. Once `lastPage` is
   * known, it sends the pages before that one and leaves the last in the packet.
   */
  private walk(lastPage: number): number {
    const { universes, synchronizers } = this;
    let count = 0;
    for (let left = 0, right = 0; left < universes.length || right < synchronizers.length;) {
      const universe = left < universes.length ? universes[left].number : Infinity;
      const address = right < synchronizers.length ? synchronizers[right].number : Infinity;
      const number = Math.min(universe, address);
      const hasData = universe === number && universes[left++].active;
      const hasSync = address === number && synchronizers[right++].active;
      if (!hasData && !hasSync) continue;

      const index = count % UNIVERSES_PER_PAGE;
      if (index === 0 && count > 0 && lastPage !== NONE) {
        this.sendPage(count / UNIVERSES_PER_PAGE - 1, lastPage, UNIVERSES_PER_PAGE);
      }
      putUniverse(this.packet, index, number);
      count++;
    }
    return count;
  }

  private sendPage(page: number, lastPage: number, count: number): void {
    const length = finishDiscovery(this.packet, page, lastPage, count);
    this.outlet.send(this.packet, length, DISCOVERY_UNIVERSE, this.route);
  }
}
