import { whole } from "../../../bytes/whole.ts";
import type { Endpoint } from "../../../ports/datagram.ts";
import { MAX_SLOTS, Option } from "../../codec/layout.ts";
import { checkUniverse, DATA_LOSS_TIMEOUT, DISCOVERY_UNIVERSE } from "../../codec/parameters.ts";
import { Discard, PacketReader, PacketType } from "../../codec/reader.ts";
import { Deadline } from "../deadline.ts";
import { type Sockets, Transport } from "../transport.ts";
import { Announcements, type DiscoveryOptions, type DiscoveryTable } from "./discovery.ts";
import { Memberships } from "./memberships.ts";
import { type ReceiveOptions, receiveSettings } from "./options.ts";
import { Change, type Context, Order } from "./tracked-source.ts";
import { IncomingUniverse } from "./universe.ts";
import type { ReceivedUniverse, ReceiverCounters, ReceiverListener } from "./view.ts";

/**
 * The receiving side of sACN, for any number of universes. It is handed datagrams and the time in
 * milliseconds, and uses its sockets only to join and leave groups. `listen`, `ignore` and
 * `discover` allocate; nothing else does.
 */
export class Receiver {
  private readonly universes: IncomingUniverse[] = [];
  private readonly byNumber = new Map<number, IncomingUniverse>();
  private readonly packet: PacketReader;
  private readonly context: Context;
  private announcements: Announcements | undefined = undefined;

  /** `onDeadline` is told when input brings the next `poll` forward. It should only set a timer. */
  constructor(
    sockets: Sockets,
    options: ReceiveOptions,
    listener: ReceiverListener,
    onDeadline?: (time: number) => void,
  ) {
    const settings = receiveSettings(options);
    const deadline = new Deadline(onDeadline);
    const counters = {
      received: 0,
      malformed: 0,
      ignored: 0,
      outOfSequence: 0,
      missed: 0,
      refused: 0,
      timeouts: 0,
      syncLosses: 0,
      failedJoins: 0,
      sequenceSlips: 0,
      sharedCids: 0,
      formatSlips: 0,
    };
    const transport = new Transport(sockets);
    const room = settings.maxSyncAddresses;
    const memberships = new Memberships(room, transport, deadline, counters, listener);
    this.packet = new PacketReader(settings.draft);
    this.context = { settings, listener, counters, memberships, deadline };
  }

  get counters(): Readonly<ReceiverCounters> {
    return this.context.counters;
  }

  /** @deprecated Use `poll`, which returns this. */
  get deadline(): number {
    return this.context.deadline.time;
  }

  /** Starts on a universe. Memory and time go with `slots`: those after it are passed over. */
  listen(number: number, now: number, slots: number = MAX_SLOTS): ReceivedUniverse {
    if (this.byNumber.has(checkUniverse(number))) {
      throw new Error(`Universe ${number} is listened to already. Keep what listen() returned.`);
    }
    const width = whole("slots", slots, 1, MAX_SLOTS);
    const universe = new IncomingUniverse(number, width, now, this.context);
    this.universes.push(universe);
    this.byNumber.set(number, universe);
    this.context.memberships.add(number, now);
    return universe;
  }

  /** Stops listening to a universe, if it was. */
  ignore(number: number): void {
    const universe = this.byNumber.get(number);
    if (universe === undefined) return;
    universe.close();
    this.universes.splice(this.universes.indexOf(universe), 1);
    this.byNumber.delete(number);
    this.context.memberships.remove(number);
  }

  /** Starts to keep a table of who sends what. A second call returns the same table. */
  discover(now: number, options: DiscoveryOptions = {}): DiscoveryTable {
    if (this.announcements === undefined) {
      this.announcements = new Announcements(options);
      this.context.memberships.add(DISCOVERY_UNIVERSE, now);
    }
    return this.announcements;
  }

  /** Takes the datagram in `bytes[start, end)`, whatever it holds. */
  receive(bytes: Uint8Array, start: number, end: number, from: Endpoint, now: number): void {
    const packet = this.packet;
    const counters = this.context.counters;
    counters.received++;
    const discard = packet.read(bytes, start, end);
    if (discard !== Discard.none) {
      if (discard !== Discard.length || !packet.isLegible) {
        counters.malformed++;
        return this.context.listener.onDiscard?.(discard, from);
      }
      counters.formatSlips++;
    }
    if (packet.type === PacketType.data) {
      const universe = this.byNumber.get(packet.universe);
      const wanted = (packet.options & Option.preview) === 0 || this.context.settings.preview;
      if (universe !== undefined && wanted) universe.receive(packet, from, now);
      else counters.ignored++;
    } else if (packet.type === PacketType.synchronization) {
      this.synchronize(packet, now);
    } else if (this.announcements?.take(packet, from, now) === false) {
      counters.refused++;
    }
  }

  /** Acts on what has timed out, and returns when to call again. */
  poll(now: number): number {
    const { universes } = this;
    const { deadline, memberships } = this.context;
    let next = memberships.poll(now);
    for (let index = 0; index < universes.length; index++) {
      const universe = universes[index];
      if (universe.due <= now) universe.review(now, Change.none);
      next = Math.min(next, universe.due);
    }
    deadline.time = next;
    return next;
  }

  /** @deprecated Use `poll`. */
  run(now: number): void {
    this.poll(now);
    this.context.deadline.announce();
  }

  private synchronize(packet: PacketReader, now: number): void {
    const { universes, context } = this;
    let worst: number = Order.good;
    for (let index = 0; index < universes.length; index++) {
      worst = Math.max(worst, universes[index].synchronize(packet, now));
    }
    if (worst === Order.slipped) context.counters.sequenceSlips++;
    if (worst === Order.late) context.counters.outOfSequence++;
    else context.memberships.setActiveUntil(packet.syncAddress, now + DATA_LOSS_TIMEOUT);
  }
}
