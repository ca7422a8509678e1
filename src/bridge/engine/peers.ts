import { NONE } from "../../bytes/bit-set.ts";
import type { Member } from "../../bytes/enumeration.ts";
import { hasEpoch, NO_EPOCH } from "../codec/envelope.ts";
import { NOBODY } from "./peer.ts";

/** A peer keeps its record for this long after it was heard, so that its retries find it. */
const PEER_HOLD = 4000;
/** After this much silence, an old number means that the peer has restarted. */
const PEER_MEMORY = 30_000;
export const WATCH_LEASE = 10_000;

/** How far behind the highest number a message can be told from its duplicate. */
const WINDOW = 128;
/** A number further behind than this comes from a sender that has restarted. */
const RESTART_DISTANCE = 0x10000;

// The record of a peer.
const PEER = 0;
const HEARD = 8;
const WATCH_UNTIL = 16;
/** The highest number received, or `NONE`. */
const HIGHEST = 24;
const LAST_SENT = 32;
/** A bit for each sequence number. */
const SEEN = 36;
const RECORD_BYTES = SEEN + 32;

export const Verdict = Object.freeze({
  fresh: 0,
  /** Not seen before, but overtaken by a later one. */
  late: 1,
  duplicate: 2,
  /** Too old to tell, or from a peer for which there is no room. It gets no acknowledgment. */
  untracked: 3,
});
export type Verdict = Member<typeof Verdict>;

/**
 * What is known of each peer. §7.1 remembers only the last sequence number, which would run a
 * message again if its duplicate came after the next message, so this remembers a window of them.
 */
export class Peers {
  private readonly records: DataView;

  constructor(capacity: number) {
    this.records = new DataView(new ArrayBuffer(capacity * RECORD_BYTES));
  }

  get capacity(): number {
    return this.records.byteLength / RECORD_BYTES;
  }

  /** Judges the number in a Validate group, and remembers it. */
  admit(peer: number, number: number, now: number): Verdict {
    const at = this.claim(peer, now);
    if (at === NONE) return Verdict.untracked;
    const { records } = this;
    const ahead = this.distance(at, number, now);
    if (ahead < -WINDOW) return Verdict.untracked;
    records.setFloat64(at + HEARD, now);
    if (ahead > 0) records.setFloat64(at + HIGHEST, number);
    for (let step = 0; step < Math.min(ahead, 256); step++) this.mark(at, number - step, false);
    if (this.mark(at, number, true)) return Verdict.duplicate;
    return ahead > 0 ? Verdict.fresh : Verdict.late;
  }

  /** Whether the last number from a peer had an epoch. */
  usesEpochs(peer: number): boolean {
    const at = this.find(peer);
    const highest = at === NONE ? NONE : this.records.getFloat64(at + HIGHEST);
    return highest !== NONE && hasEpoch(highest);
  }

  /** The number for the next reliable message to a peer, or `NONE` if the table is full. */
  nextNumber(peer: number, withEpoch: boolean, now: number): number {
    const at = this.claim(peer, now);
    if (at === NONE) return NONE;
    const number = (this.records.getUint32(at + LAST_SENT) + 1) >>> 0;
    this.records.setUint32(at + LAST_SENT, number);
    return withEpoch ? number : NO_EPOCH + (number & 0xff);
  }

  /** Starts or renews a peer's lease on copies of reports. False if the table is full. */
  watch(peer: number, now: number): boolean {
    const at = this.claim(peer, now);
    if (at !== NONE) this.records.setFloat64(at + WATCH_UNTIL, now + WATCH_LEASE);
    return at !== NONE;
  }

  /** The peer in one place of the table if it is watching, or else `NOBODY`. */
  watcher(index: number, now: number): number {
    const at = index * RECORD_BYTES;
    const watching = this.records.getFloat64(at + WATCH_UNTIL) > now;
    return watching ? this.records.getFloat64(at + PEER) : NOBODY;
  }

  /** How far a number lies ahead of the highest. Infinite if it starts a new series. */
  private distance(at: number, number: number, now: number): number {
    const highest = this.records.getFloat64(at + HIGHEST);
    if (highest === NONE || hasEpoch(highest) !== hasEpoch(number)) return Infinity;
    const forgotten = now - this.records.getFloat64(at + HEARD) > PEER_MEMORY;
    if (!hasEpoch(number)) return forgotten ? Infinity : ((number - highest) << 24) >> 24;
    // An epoch tells a restart from a retry however late, as a report's is after an outage.
    const ahead = (number - highest) | 0;
    return ahead < (forgotten ? -WINDOW : -RESTART_DISTANCE) ? Infinity : ahead;
  }

  /** Sets whether a sequence number was seen, and returns whether it had been. */
  private mark(at: number, number: number, seen: boolean): boolean {
    const index = at + SEEN + ((number & 0xff) >> 3);
    const mask = 1 << (number & 7);
    const bits = this.records.getUint8(index);
    this.records.setUint8(index, seen ? bits | mask : bits & ~mask);
    return (bits & mask) !== 0;
  }

  private find(peer: number): number {
    for (let at = 0; at < this.records.byteLength; at += RECORD_BYTES) {
      if (this.records.getFloat64(at + PEER) === peer) return at;
    }
    return NONE;
  }

  private claim(peer: number, now: number): number {
    if (peer === NOBODY) return NONE;
    const known = this.find(peer);
    if (known !== NONE) return known;
    const at = this.longestFree(now);
    if (at === NONE) return NONE;
    const { records } = this;
    records.setFloat64(at + PEER, peer);
    records.setFloat64(at + HEARD, now);
    records.setFloat64(at + HIGHEST, NONE);
    // Starting anywhere keeps the numbers after a restart from looking like duplicates.
    records.setUint32(at + LAST_SENT, Math.random() * NO_EPOCH);
    return at;
  }

  private longestFree(now: number): number {
    const unused = this.find(NOBODY);
    if (unused !== NONE) return unused;
    let chosen = NONE;
    let earliest = now - PEER_HOLD;
    for (let at = 0; at < this.records.byteLength; at += RECORD_BYTES) {
      const heard = this.records.getFloat64(at + HEARD);
      if (heard > earliest || this.records.getFloat64(at + WATCH_UNTIL) > now) continue;
      earliest = heard;
      chosen = at;
    }
    return chosen;
  }
}
