import { NONE } from "../../../bytes/bit-set.ts";
import { NEVER } from "../../../ports/clock.ts";
import type { Deadline } from "../deadline.ts";
import type { Transport } from "../transport.ts";
import type { ReceiverCounters, ReceiverListener } from "./view.ts";

const RETRY_INTERVAL = 5000;

/** The record of each synchronization address. */
const ADDRESS = 0;
const USERS = 1;
const ACTIVE_UNTIL = 2;
const RECORD_LENGTH = 3;

/**
 * The multicast groups of a receiver: those that its user asked for, and those on which its sources
 * synchronize. One group can be both.
 */
export class Memberships {
  retryAt = NEVER;
  private readonly wanted: number[] = [];
  private readonly records: Float64Array;

  constructor(
    maxSyncAddresses: number,
    private readonly transport: Transport,
    private readonly deadline: Deadline,
    private readonly counters: ReceiverCounters,
    private readonly listener: ReceiverListener,
  ) {
    this.records = new Float64Array(maxSyncAddresses * RECORD_LENGTH);
  }

  add(universe: number, now: number): void {
    this.wanted.push(universe);
    this.join(universe, now);
  }

  remove(universe: number): void {
    this.wanted.splice(this.wanted.indexOf(universe), 1);
    if (this.recordOf(universe) === NONE) this.transport.leave(universe);
  }

  /** Counts one more user of a synchronization address. Returns false if there is no room. */
  acquire(address: number, now: number): boolean {
    let record = this.recordOf(address);
    if (record === NONE) {
      record = this.recordOf(0);
      if (record === NONE) return false;
      this.records[record + ADDRESS] = address;
      this.records[record + ACTIVE_UNTIL] = 0;
      this.join(address, now);
    }
    this.records[record + USERS]++;
    return true;
  }

  release(address: number): void {
    const record = this.recordOf(address);
    if (--this.records[record + USERS] > 0) return;
    this.records[record + ADDRESS] = 0;
    if (!this.wanted.includes(address)) this.transport.leave(address);
  }

  /** Until when the synchronization packets last heard on an address count as a stream. */
  activeUntil(address: number): number {
    const record = this.recordOf(address);
    return record === NONE ? 0 : this.records[record + ACTIVE_UNTIL];
  }

  setActiveUntil(address: number, time: number): void {
    const record = this.recordOf(address);
    if (record !== NONE) this.records[record + ACTIVE_UNTIL] = time;
  }

  /** After a failure, joins everything again. That does nothing to a group already joined. */
  poll(now: number): number {
    if (now < this.retryAt) return this.retryAt;
    const { wanted, records, transport } = this;
    let joined = true;
    for (let index = 0; index < wanted.length; index++) {
      joined = transport.join(wanted[index]) && joined;
    }
    for (let record = 0; record < records.length; record += RECORD_LENGTH) {
      const address = records[record + ADDRESS];
      joined = (address === 0 || transport.join(address)) && joined;
    }
    this.retryAt = joined ? NEVER : now + RETRY_INTERVAL;
    return this.retryAt;
  }

  private join(universe: number, now: number): void {
    if (this.transport.join(universe)) return;
    this.counters.failedJoins++;
    if (this.retryAt !== NEVER) return;
    this.retryAt = now + RETRY_INTERVAL;
    this.deadline.include(this.retryAt);
    this.listener.onJoinFailed?.(universe);
  }

  private recordOf(address: number): number {
    for (let record = 0; record < this.records.length; record += RECORD_LENGTH) {
      if (this.records[record + ADDRESS] === address) return record;
    }
    return NONE;
  }
}
