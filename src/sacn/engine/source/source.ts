import type { Identity } from "../../codec/writer.ts";
import { checkUniverse } from "../../ranges.ts";
import { Deadline } from "../deadline.ts";
import { type Sockets, Transport } from "../transport.ts";
import { Announcer } from "./announcer.ts";
import { type SendOptions, sendSettings } from "./options.ts";
import { NOW } from "./repeater.ts";
import { Outlet, type SourceCounters } from "./route.ts";
import { Synchronizer } from "./synchronizer.ts";
import { OutgoingUniverse, type Sender, type SentUniverse } from "./universe.ts";

/** Where `number` is or belongs in a sorted list. Numbers are mostly added in order. */
function placeOf(list: readonly { readonly number: number }[], number: number): number {
  let place = list.length;
  while (place > 0 && list[place - 1].number >= number) place--;
  return place;
}

/**
 * The sending side of sACN, for any number of universes. It sends only from `run`, so all that is
 * changed between two runs goes out together.
 */
export class Source {
  private readonly universes: OutgoingUniverse[] = [];
  private readonly synchronizers: Synchronizer[] = [];
  private readonly announcer: Announcer;
  private readonly sender: Sender;

  /** `onDeadline` is told each new `deadline`, and should only set a timer. */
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

  /** When to call `run` next. It may have passed. */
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

  /** Sends what is due. `now` is in milliseconds, and never negative. */
  run(now: number): void {
    const { universes, synchronizers, announcer } = this;
    this.synchronize(now);
    for (let index = 0; index < universes.length; index++) {
      if (universes[index].due <= now) universes[index].takeTurn(now);
    }
    this.synchronize(now);
    announcer.run(now);

    let next = announcer.due;
    for (let index = 0; index < universes.length; index++) {
      next = Math.min(next, universes[index].due);
    }
    for (let index = 0; index < synchronizers.length; index++) {
      next = Math.min(next, synchronizers[index].due);
    }
    this.sender.deadline.clear();
    this.sender.deadline.include(next);
  }

  /** Terminates every universe at once. Always safe, also a second time. */
  close(): void {
    for (let index = 0; index < this.universes.length; index++) this.universes[index].close();
  }

  private synchronize(now: number): void {
    const { synchronizers } = this;
    for (let index = 0; index < synchronizers.length; index++) synchronizers[index].run(now);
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
