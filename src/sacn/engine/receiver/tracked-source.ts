import { NONE } from "../../../bytes/bit-set.ts";
import { copy, equal } from "../../../bytes/kernels/copy.ts";
import { NEVER } from "../../../ports/clock.ts";
import { Endpoint } from "../../../ports/datagram.ts";
import { formatCid } from "../../codec/cid.ts";
import { CID_BYTES, NAME_BYTES, Option, StartCode } from "../../codec/layout.ts";
import { decodeName } from "../../codec/name.ts";
import { DATA_LOSS_TIMEOUT, isOutOfSequence, MAX_PRIORITY } from "../../codec/parameters.ts";
import { MAX_UNIVERSE } from "../../codec/parameters.ts";
import type { PacketReader } from "../../codec/reader.ts";
import type { Deadline } from "../deadline.ts";
import { COPY_TIME, LATE_TIME } from "./arbiter.ts";
import type { Look } from "./look.ts";
import type { Memberships } from "./memberships.ts";
import type { ReceiveSettings } from "./options.ts";
import type { Counts, ReceivedSource, ReceiverListener } from "./view.ts";
import { SourceState, SyncState } from "./view.ts";

/** What the universes of one receiver share. */
export interface Context {
  readonly settings: ReceiveSettings;
  readonly listener: ReceiverListener;
  readonly counters: Counts;
  readonly memberships: Memberships;
  readonly deadline: Deadline;
}

// A label is the bytes by which a source is known. They share one array, because each typed array
// costs XS six slots.

/** `leader` is the CID whose synchronization packets the source follows. */
export const Label = Object.freeze({
  cid: 0,
  name: CID_BYTES,
  leader: CID_BYTES + NAME_BYTES,
  end: 2 * CID_BYTES + NAME_BYTES,
});

export function hasCid(label: Uint8Array, packet: PacketReader): boolean {
  return equal(label, Label.cid, Label.name, packet.bytes, packet.cid);
}

export function takeCid(label: Uint8Array, { bytes, cid }: PacketReader): void {
  copy(bytes, cid, cid + CID_BYTES, label, Label.cid);
  label.fill(0, Label.name, Label.leader);
}

/** Returns whether the name is a new one. */
export function takeName(label: Uint8Array, packet: PacketReader): boolean {
  if (equal(packet.bytes, packet.nameStart, packet.nameEnd, label, Label.name)) return false;
  const { bytes, nameStart, nameEnd } = packet;
  label.fill(0, copy(bytes, nameStart, nameEnd, label, Label.name), Label.leader);
  return true;
}

/** Whether the CID at `bytes[cid]` is lower than the label's. */
export function isLowerCid(bytes: Uint8Array, cid: number, label: Uint8Array): boolean {
  for (let index = 0; index < CID_BYTES; index++) {
    const difference = bytes[cid + index] - label[Label.cid + index];
    if (difference !== 0) return difference < 0;
  }
  return false;
}

/** What the number of a synchronization packet says of it. One that has slipped is taken. */
export const Order = Object.freeze({ good: 0, slipped: 1, late: 2 });

/**
 * The synchronization of one source's data. It follows one stream of synchronization packets at a
 * time: the source's own if there is one, so that a main and a backup can share an address, and
 * otherwise whoever sends on that address.
 */
class SyncFollower {
  address = 0;
  state: SyncState = SyncState.unsynchronized;
  /** When synchronization is lost unless a packet comes. */
  expiresAt = NEVER;
  private forced = false;
  private joined = false;
  private sequence = NONE;

  constructor(private readonly label: Uint8Array) {}

  /** Takes what a data packet says. Returns whether the address or the state changed. */
  aim(address: number, forced: boolean, now: number, context: Context): boolean {
    this.forced = forced;
    if (address === this.address) {
      if (address !== 0 && !this.joined) this.joined = context.memberships.acquire(address, now);
      if (!forced || this.state !== SyncState.frozen) return false;
      this.state = SyncState.unsynchronized;
      return true;
    }
    this.stop(context);
    if (address === 0) return true;

    this.address = address;
    this.joined = context.memberships.acquire(address, now);
    if (!this.joined) context.counters.failedJoins++;
    const activeUntil = context.memberships.activeUntil(address);
    if (now < activeUntil) {
      this.state = SyncState.synchronized;
      this.expiresAt = activeUntil;
    }
    return true;
  }

  /** Whether a synchronization packet belongs to the stream that this follows. */
  follows({ bytes, cid, syncAddress }: PacketReader): boolean {
    if (syncAddress !== this.address) return false;
    const { label } = this;
    const end = cid + CID_BYTES;
    if (this.sequence !== NONE) {
      if (equal(bytes, cid, end, label, Label.leader)) return true;
      if (!equal(bytes, cid, end, label, Label.cid)) return false;
    }
    copy(bytes, cid, end, label, Label.leader);
    this.sequence = NONE;
    return true;
  }

  /** Takes a packet of that stream, unless it is late. Returns its `Order`. */
  step(sequence: number, now: number, mayBeWrong: boolean): number {
    let order: number = Order.good;
    if (this.sequence !== NONE && isOutOfSequence(this.sequence, sequence)) {
      const pause = now - (this.expiresAt - DATA_LOSS_TIMEOUT);
      if (pause < (mayBeWrong || sequence === this.sequence ? COPY_TIME : LATE_TIME)) {
        return Order.late;
      }
      order = Order.slipped;
    }
    this.sequence = sequence;
    this.state = SyncState.synchronized;
    this.expiresAt = now + DATA_LOSS_TIMEOUT;
    return order;
  }

  /** §11.1.2. */
  expire(): void {
    this.state = this.forced ? SyncState.unsynchronized : SyncState.frozen;
    this.expiresAt = NEVER;
    this.sequence = NONE;
  }

  stop({ memberships }: Context): void {
    if (this.joined) memberships.release(this.address);
    this.joined = false;
    this.address = 0;
    this.state = SyncState.unsynchronized;
    this.expiresAt = NEVER;
    this.sequence = NONE;
  }
}

/** Bits for what a packet or the passing of time has changed. */
export const Change = Object.freeze({ none: 0, look: 1, status: 2 });

/** How long after termination a late packet is still known as such, and not as a new start. */
const STRAGGLER_TIME = 500;

/** One of a universe's places, and the source that holds it. */
export class TrackedSource implements ReceivedSource {
  state: SourceState = SourceState.vacant;
  priority = 0;
  packets = 0;
  sequence = 0;
  /** Until when `sequence` is worth comparing with. */
  sequenceUntil = 0;
  /** The sender whose next packet needs no judging, while nothing is amiss. */
  plainSender = NaN;
  /** When a run of packets that are out of sequence began, and with which start code. */
  lateSince = NEVER;
  lateCode = 0;
  /** How little its numbers are believed. */
  doubt = 0;
  /** Until when another sender with its CID is known to be there, and could take over. */
  rivalUntil = 0;
  /** When its levels last came. Priorities alone do not keep a source's levels alive. */
  heardAt = 0;
  readonly address = new Endpoint();
  readonly label = new Uint8Array(Label.end);
  readonly sync = new SyncFollower(this.label);
  /** While it waits, when that ends. Later, when its priorities for each slot expire. */
  private prioritiesDue = 0;

  constructor(readonly look: Look) {}

  get cid(): string {
    return formatCid(this.label, Label.cid);
  }

  get name(): string {
    return decodeName(this.label, Label.name, Label.leader);
  }

  get hasSlotPriorities(): boolean {
    return this.look.hasSlotPriorities;
  }

  get syncAddress(): number {
    return this.sync.address;
  }

  get syncState(): SyncState {
    return this.sync.state;
  }

  get isMerged(): boolean {
    return this.state === SourceState.live || this.state === SourceState.lost;
  }

  private get lostAt(): number {
    return Math.max(this.heardAt + DATA_LOSS_TIMEOUT, this.rivalUntil);
  }

  /** Gives the place to the sender of `packet`, whose levels are to wait until `waitUntil`. */
  occupy(packet: PacketReader, from: Endpoint, waitUntil: number): void {
    takeCid(this.label, packet);
    this.address.copyFrom(from);
    this.look.reset();
    this.state = SourceState.waiting;
    this.sequenceUntil = this.lateSince = NEVER;
    this.plainSender = NaN;
    this.packets = this.doubt = this.rivalUntil = 0;
    this.prioritiesDue = waitUntil;
  }

  /** Takes a data packet that is in sequence. Returns bits of `Change`. */
  take(packet: PacketReader, now: number, context: Context): number {
    const look = this.look;
    const sync = this.sync;
    let change = takeName(this.label, packet) ? Change.status : Change.none;
    let priority = packet.priority;
    let address = packet.syncAddress;
    if (priority > MAX_PRIORITY || address > MAX_UNIVERSE) {
      context.counters.formatSlips++;
      priority = Math.min(priority, MAX_PRIORITY);
      if (address > MAX_UNIVERSE) address = 0;
    }
    if (priority !== this.priority) {
      this.priority = priority;
      look.setPriority(priority);
      change = Change.status;
    }
    if (sync.aim(address, (packet.options & Option.forceSync) !== 0, now, context)) {
      look.discardHeldLevels();
      change = Change.status;
    }
    if (packet.startCode === StartCode.levels) return change | this.takeLevels(packet, now);

    if (!look.hasLevels) this.heardAt = now;
    if (packet.startCode !== StartCode.slotPriorities) return change;
    if (!look.hasSlotPriorities) change = Change.status;
    look.setSlotPriorities(packet);
    this.prioritiesDue = now + DATA_LOSS_TIMEOUT;
    return sync.state === SyncState.unsynchronized ? change | this.release() : change;
  }

  release(): number {
    return this.look.release() ? Change.look : Change.none;
  }

  terminate(now: number, context: Context): void {
    // With a rival it counts as long silent, so the look stays until that one's next packet.
    this.heardAt = now - DATA_LOSS_TIMEOUT;
    if (now < this.rivalUntil) return;
    this.lose(context);
    this.sequenceUntil = now + STRAGGLER_TIME;
  }

  vacate(context: Context): void {
    this.state = SourceState.vacant;
    this.sync.stop(context);
  }

  /** Acts on the time. Returns bits of `Change`. */
  age(now: number, context: Context): number {
    const { state, look, sync } = this;
    if (state === SourceState.vacant || state === SourceState.lost) return Change.none;
    if (now >= this.lostAt) {
      context.counters.timeouts++;
      this.lose(context);
      return Change.status;
    }
    let change: number = Change.none;
    if (now >= sync.expiresAt) {
      context.counters.syncLosses++;
      sync.expire();
      change = Change.status | (sync.state === SyncState.frozen ? Change.none : this.release());
    }
    const ready = look.hasSlotPriorities ? !look.stale : now >= this.prioritiesDue;
    if (state === SourceState.waiting && look.slots >= 0 && ready) {
      this.state = SourceState.live;
      change = Change.look | Change.status;
    }
    return change;
  }

  /** When `age` next has something to do. */
  dueAfter(now: number): number {
    if (this.state === SourceState.vacant || this.state === SourceState.lost) return NEVER;
    const waits = this.state === SourceState.waiting && now < this.prioritiesDue;
    const expiresAt = Math.min(this.lostAt, this.sync.expiresAt);
    return waits ? Math.min(expiresAt, this.prioritiesDue) : expiresAt;
  }

  private takeLevels(packet: PacketReader, now: number): number {
    const look = this.look;
    let change: number = Change.none;
    if (this.state === SourceState.lost) {
      // Its priorities were cut off along with its levels, so they get time to return too.
      this.prioritiesDue = now + DATA_LOSS_TIMEOUT;
      this.state = SourceState.live;
      this.sequenceUntil = NEVER;
      change = Change.status;
    }
    // Only levels make priorities expire. A timer would expose the slots that a source does not
    // drive in the moment before a pulled cable takes the rest.
    if (now >= this.prioritiesDue && look.hasSlotPriorities) {
      look.dropSlotPriorities();
      change = Change.status;
    }
    this.heardAt = now;
    this.packets++;
    if (this.sync.state !== SyncState.unsynchronized) look.holdLevels(packet);
    else if (look.showLevels(packet.bytes, packet.start, packet.end)) change |= Change.look;
    return change;
  }

  private lose(context: Context): void {
    this.sequenceUntil = 0;
    if (this.isMerged) this.state = SourceState.lost;
    else this.vacate(context);
  }
}
