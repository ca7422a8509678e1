import { NEVER } from "../../../ports/clock.ts";
import type { Endpoint } from "../../../ports/datagram.ts";
import { Option, StartCode } from "../../codec/layout.ts";
import { DATA_LOSS_TIMEOUT, MAX_PRIORITY } from "../../codec/parameters.ts";
import type { PacketReader } from "../../codec/reader.ts";
import { NO_WINNER } from "../../kernels/constants.ts";
import { merge } from "../../kernels/merge.ts";
import { accepts, countsWrongly, SUSPICIOUS_SILENCE } from "./arbiter.ts";
import { Look, PLANES } from "./look.ts";
import { Change, type Context, hasCid, isLowerCid, Label } from "./tracked-source.ts";
import { Order, TrackedSource } from "./tracked-source.ts";
import { type ReceivedUniverse, SourceState, UniverseState } from "./view.ts";

// Who gets a place when there are more sources than places (§6.2.3.3). The places end up with the
// sources of highest priority, and among equals with those of lowest CID, whoever came first.

/** A source that has sent no levels ranks below all that have. */
function rankOf(source: TrackedSource): number {
  return source.look.hasLevels ? source.priority : -1;
}

function outranks(rank: number, bytes: Uint8Array, cid: number, other: TrackedSource): boolean {
  return rank === rankOf(other) ? isLowerCid(bytes, cid, other.label) : rank > rankOf(other);
}

/** The place for the sender of `packet`: a vacant one, or else that of a weaker source. */
function placeFor(
  packet: PacketReader,
  sources: readonly TrackedSource[],
): TrackedSource | undefined {
  let weakest = sources[0];
  for (let index = 0; index < sources.length; index++) {
    const source = sources[index];
    if (source.state === SourceState.vacant) return source;
    if (outranks(rankOf(weakest), weakest.label, Label.cid, source)) weakest = source;
  }
  if (packet.startCode !== StartCode.levels) return undefined;
  const rank = Math.min(packet.priority, MAX_PRIORITY);
  return outranks(rank, packet.bytes, packet.cid, weakest) ? weakest : undefined;
}

/** Lists the merged sources by CID, so that a tie always has the same winner. Returns how many. */
function putInOrder(sources: readonly TrackedSource[], order: Uint8Array): number {
  let count = 0;
  for (let index = 0; index < sources.length; index++) {
    const { isMerged, label } = sources[index];
    if (!isMerged) continue;
    let rank = count++;
    for (; rank > 0 && isLowerCid(label, Label.cid, sources[order[rank - 1]].label); rank--) {
      order[rank] = order[rank - 1];
    }
    order[rank] = index;
  }
  return count;
}

/** The sources of one universe, and their merge. */
export class IncomingUniverse implements ReceivedUniverse {
  state: UniverseState = UniverseState.sampling;
  slots = 0;
  priority = 0;
  sourcesExceeded = false;
  /** When `review` next has something to do, or earlier. */
  due = NEVER;
  readonly levels: Uint8Array;
  readonly priorities: Uint8Array;
  readonly winners: Uint8Array;
  readonly sources: readonly TrackedSource[];
  private readonly planes: Uint8Array;
  private readonly order: Uint8Array;
  private merged = 0;
  /** Sources that are first heard before this time start together. */
  private gatherUntil: number;
  private exceededUntil = 0;
  /** When a source was last lost, while its loss waits for news of the others. */
  private lossAt = NEVER;

  constructor(
    readonly number: number,
    private readonly width: number,
    now: number,
    private readonly context: Context,
  ) {
    const { maxSources, samplingTime } = context.settings;
    this.levels = new Uint8Array(width);
    this.priorities = new Uint8Array(width);
    this.winners = new Uint8Array(width).fill(NO_WINNER);
    this.planes = new Uint8Array(maxSources * PLANES * width);
    this.order = new Uint8Array(maxSources);
    this.sources = Array.from(
      { length: maxSources },
      (_, index) => new TrackedSource(new Look(this.planes, index * PLANES * width, width)),
    );
    this.gatherUntil = this.due = now + samplingTime;
    context.deadline.include(this.due);
  }

  receive(packet: PacketReader, from: Endpoint, now: number): void {
    let source = this.find(packet);
    if (source !== undefined) {
      // Nearly every packet is the next from the same sender. One number tells senders apart.
      const sequence = packet.sequence;
      const sender = from.word3 ^ (from.port << 16);
      if (((sequence - source.sequence) & 0xff) === 1 && sender === source.plainSender) {
        source.sequence = sequence;
      } else if (!accepts(source, packet, from, sender, now, this.context.counters)) {
        return;
      }
    }
    if ((packet.options & Option.terminated) !== 0) return this.terminate(source, now);

    let change: number = Change.none;
    if (source === undefined || source.state === SourceState.vacant) {
      source = this.admit(source ?? placeFor(packet, this.sources), packet, from, now);
      if (source === undefined) return;
      change = Change.look | Change.status;
    }
    change |= source.take(packet, now, this.context);
    this.settle(source, change, now);

    const startCode = packet.startCode;
    if (startCode !== StartCode.levels && startCode !== StartCode.slotPriorities) {
      this.context.listener.onAlternate?.(this, source, packet);
    }
  }

  /** Takes a synchronization packet. Returns the worst `Order` that a source found it in. */
  synchronize(packet: PacketReader, now: number): number {
    let worst: number = Order.good;
    for (let index = 0; index < this.sources.length; index++) {
      const source = this.sources[index];
      const { sync, syncState } = source;
      if (source.state === SourceState.lost || !sync.follows(packet)) continue;
      const order = sync.step(packet.sequence, now, countsWrongly(source));
      if (order > worst) worst = order;
      if (order === Order.late) continue;
      const began = sync.state === syncState ? Change.none : Change.status;
      this.settle(source, source.release() | began, now);
    }
    return worst;
  }

  /** Brings everything up to date with the time, and with what `change` says has happened. */
  review(now: number, change: number): void {
    const { sources, context } = this;
    for (let index = 0; index < sources.length; index++) {
      const source = sources[index];
      const before = source.state;
      change |= source.age(now, context);
      if (source.state === SourceState.lost && before !== SourceState.lost) this.lossAt = now;
    }
    if (this.lossAt !== NEVER) change |= this.dropLostSources();
    const exceeded = now < this.exceededUntil;
    if (exceeded !== this.sourcesExceeded) {
      this.sourcesExceeded = exceeded;
      change |= Change.look | Change.status;
    }
    const before = this.state;
    if (before !== UniverseState.sampling || now >= this.gatherUntil) this.takeStock();
    this.schedule(now);

    const entered = this.state !== before;
    if (entered || (change & Change.look) !== 0) this.merge(entered);
    if (entered || (change & Change.status) !== 0) context.listener.onSources?.(this);
  }

  close(): void {
    for (let index = 0; index < this.sources.length; index++) {
      this.sources[index].vacate(this.context);
    }
  }

  /** A vacant place still knows who left it. */
  private find(packet: PacketReader): TrackedSource | undefined {
    const sources = this.sources;
    for (let index = 0; index < sources.length; index++) {
      if (hasCid(sources[index].label, packet)) return sources[index];
    }
    return undefined;
  }

  private terminate(source: TrackedSource | undefined, now: number): void {
    if (source?.state !== SourceState.live && source?.state !== SourceState.waiting) return;
    source.terminate(now, this.context);
    if (source.isMerged) this.lossAt = now;
    this.review(now, Change.look | Change.status);
  }

  private admit(
    place: TrackedSource | undefined,
    packet: PacketReader,
    from: Endpoint,
    now: number,
  ): TrackedSource | undefined {
    const { context } = this;
    if (place?.state !== SourceState.vacant && packet.startCode === StartCode.levels) {
      this.exceededUntil = now + DATA_LOSS_TIMEOUT;
    }
    if (place === undefined) {
      context.counters.refused++;
      if (!this.sourcesExceeded) this.review(now, Change.none);
      return undefined;
    }
    // When a cable is plugged back in, the backup may be heard first. It must not start alone.
    const waitUntil =
      now < this.gatherUntil ? this.gatherUntil : now + context.settings.priorityWait;
    if (this.state === UniverseState.idle) this.gatherUntil = waitUntil;
    place.vacate(context);
    place.occupy(packet, from, waitUntil);
    place.sequence = packet.sequence;
    return place;
  }

  /** While the same sources carry on as they were, new levels need nothing but a merge. */
  private settle(source: TrackedSource, change: number, now: number): void {
    const steady = source.state === SourceState.live && this.lossAt === NEVER;
    if (!steady || (change & Change.status) !== 0) this.review(now, change);
    else if (change === Change.look) this.merge(false);
  }

  /**
   * Drops all lost sources at once, so that no backup shows. It waits for any source that had long
   * been silent at the loss, and so may have gone with them.
   */
  private dropLostSources(): number {
    const { sources } = this;
    for (let index = 0; index < sources.length; index++) {
      const { state, heardAt } = sources[index];
      const inDoubt = state === SourceState.live && heardAt < this.lossAt - SUSPICIOUS_SILENCE;
      if (inDoubt) return Change.none;
    }
    for (let index = 0; index < sources.length; index++) {
      if (sources[index].state === SourceState.lost) sources[index].vacate(this.context);
    }
    this.lossAt = NEVER;
    return Change.look | Change.status;
  }

  /** With nothing to merge, a live universe keeps its look if a successor is on its way. */
  private takeStock(): void {
    const { sources } = this;
    let successor = this.sourcesExceeded;
    this.merged = putInOrder(sources, this.order);
    this.priority = 0;
    for (let index = 0; index < sources.length; index++) {
      const { state, isMerged, priority, look } = sources[index];
      if (isMerged) this.priority = Math.max(this.priority, priority);
      successor ||= state === SourceState.waiting && look.hasLevels;
    }
    const live = this.merged > 0 || (successor && this.state === UniverseState.live);
    this.state = live ? UniverseState.live : UniverseState.idle;
  }

  private schedule(now: number): void {
    let due = this.state === UniverseState.sampling ? this.gatherUntil : NEVER;
    if (this.sourcesExceeded) due = Math.min(due, this.exceededUntil);
    for (let index = 0; index < this.sources.length; index++) {
      due = Math.min(due, this.sources[index].dueAfter(now));
    }
    this.due = due;
    this.context.deadline.include(due);
  }

  private merge(force: boolean): void {
    const count = this.merged;
    if (count === 0 && this.state === UniverseState.live) {
      this.winners.fill(NO_WINNER);
      return;
    }
    const { order, width } = this;
    let slots = 0;
    for (let rank = 0; rank < count && slots < width; rank++) {
      const sent = this.sources[order[rank]].look.slots;
      if (sent > slots) slots = sent;
    }
    const resized = slots !== this.slots;
    this.slots = slots;
    const changed = merge(
      this.planes,
      PLANES * width,
      order,
      count,
      this.levels,
      this.priorities,
      this.winners,
      width,
    );
    if (changed || resized || force) this.context.listener.onLevels?.(this);
  }
}
