import { NONE } from "../../../bytes/bit-set.ts";
import { NEVER } from "../../../ports/clock.ts";
import { MAX_DISCOVERY_BYTES, UNIVERSES_PER_PAGE } from "../../codec/layout.ts";
import { checkUniverse, DISCOVERY_INTERVAL, DISCOVERY_UNIVERSE } from "../../codec/parameters.ts";
import { beginDiscovery, finishDiscovery, type Identity, putUniverse } from "../../codec/writer.ts";
import { Deadline } from "../deadline.ts";
import { type Sockets, Transport } from "../transport.ts";
import { type SendOptions, sendSettings } from "./options.ts";
import { NOW } from "./repeater.ts";
import { Outlet, Route, type SourceCounters } from "./route.ts";
import { Synchronizer } from "./synchronizer.ts";
import { OutgoingUniverse, type Sender, type SentUniverse } from "./universe.ts";

/** §4.3 allows one extra list in an interval, so changes are gathered for this long. */
const GATHERING_TIME = 500;

/** Sends the list of universes in use, in pages (§8, §12). */
class Announcer {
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

  private get due(): number {
    return Math.min(this.regularAt, this.extraAt);
  }

  poll(now: number): number {
    if (this.changed) {
      if (this.regularAt === NEVER) this.regularAt = now;
      else if (!this.extraSent) this.extraAt = Math.min(this.extraAt, now + GATHERING_TIME);
      this.changed = false;
    }
    if (now < this.due) return this.due;

    const count = this.announce();
    this.extraAt = NEVER;
    this.extraSent = now < this.regularAt;
    // §12.1: a source that has said that it sends nothing may fall silent.
    if (!this.extraSent) this.regularAt = count > 0 ? now + DISCOVERY_INTERVAL : NEVER;
    return this.due;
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

/** Where `number` is or belongs in a sorted list. Numbers are mostly added in order. */
function placeOf(list: readonly { readonly number: number }[], number: number): number {
  let place = list.length;
  while (place > 0 && list[place - 1].number >= number) place--;
  return place;
}

/**
 * The sending side of sACN, for any number of universes. It sends levels only from `poll`, so all
 * that is changed between two runs goes out together.
 */
export class Source {
  private readonly universes: OutgoingUniverse[] = [];
  private readonly synchronizers: Synchronizer[] = [];
  private readonly announcer: Announcer;
  private readonly sender: Sender;

  /** `onDeadline` is told when a change brings the next `poll` forward. It only sets a timer. */
  constructor(sockets: Sockets, identity: Identity, onDeadline?: (time: number) => void) {
    const outlet = new Outlet(new Transport(sockets));
    this.announcer = new Announcer(this.universes, this.synchronizers, identity, outlet);
    this.sender = {
      identity,
      outlet,
      deadline: new Deadline(onDeadline),
      synchronizer: (address) => this.synchronizer(address),
      onListChanged: () => {
        this.announcer.changed = true;
        this.sender.deadline.include(NOW);
      },
    };
  }

  get counters(): Readonly<SourceCounters> {
    return this.sender.outlet.counters;
  }

  /** @deprecated Use `poll`, which returns this. */
  get deadline(): number {
    return this.sender.deadline.time;
  }

  /** Allocates all that a universe needs. Throws for a bad option or a universe added twice. */
  add(number: number, options: SendOptions = {}): SentUniverse {
    const place = placeOf(this.universes, checkUniverse(number));
    if (this.universes.at(place)?.number === number) {
      throw new Error(`Universe ${number} was added before. Keep what add() returned.`);
    }
    const settings = sendSettings(options);
    const universe = new OutgoingUniverse(number, settings, this.sender);
    this.universes.splice(place, 0, universe);
    this.announcer.route.include(settings.route);
    return universe;
  }

  /** Terminates a universe at once and forgets it, if it was added. It can be added again. */
  remove(number: number): void {
    const place = placeOf(this.universes, number);
    if (this.universes.at(place)?.number === number) this.universes.splice(place, 1)[0].close();
  }

  /** Sends what is due, and returns when to call again. `now` is in ms, and never negative. */
  poll(now: number): number {
    const { universes, synchronizers, announcer } = this;
    this.synchronize(now);
    for (let index = 0; index < universes.length; index++) {
      if (universes[index].due <= now) universes[index].takeTurn(now);
    }
    this.synchronize(now);

    let next = announcer.poll(now);
    for (let index = 0; index < universes.length; index++) {
      next = Math.min(next, universes[index].due);
    }
    for (let index = 0; index < synchronizers.length; index++) {
      next = Math.min(next, synchronizers[index].due);
    }
    this.sender.deadline.time = next;
    return next;
  }

  /** @deprecated Use `poll`. */
  run(now: number): void {
    this.poll(now);
    this.sender.deadline.announce();
  }

  /** Terminates every universe at once. Always safe, also a second time. */
  close(): void {
    for (let index = 0; index < this.universes.length; index++) this.universes[index].close();
  }

  private synchronize(now: number): void {
    const { synchronizers } = this;
    for (let index = 0; index < synchronizers.length; index++) synchronizers[index].takeTurn(now);
  }

  private synchronizer(address: number): Synchronizer {
    const { synchronizers, sender } = this;
    const place = placeOf(synchronizers, address);
    if (synchronizers.at(place)?.number !== address) {
      synchronizers.splice(place, 0, new Synchronizer(address, sender.identity, sender.outlet));
    }
    return synchronizers[place];
  }
}
