import { NONE } from "../../../bytes/bit-set.ts";
import { copy, equal } from "../../../bytes/kernels/copy.ts";
import { NEVER } from "../../../ports/clock.ts";
import { CID_BYTES } from "../../codec/layout.ts";
import { DATA_LOSS_TIMEOUT, isOutOfSequence } from "../../codec/parameters.ts";
import type { PacketReader } from "../../codec/reader.ts";
import type { Context } from "./context.ts";
import { Label } from "./label.ts";
import { SyncState } from "./view.ts";

/**
 * The synchronization of one source's data. It follows one stream of synchronization packets at a
 * time: the source's own if there is one, so that a main and a backup can share an address, and
 * otherwise whoever sends on that address.
 */
export class SyncFollower {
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

  /** Takes a packet of that stream. Returns false if it is out of sequence. */
  step(sequence: number, now: number): boolean {
    if (this.sequence !== NONE && isOutOfSequence(this.sequence, sequence)) return false;
    this.sequence = sequence;
    this.state = SyncState.synchronized;
    this.expiresAt = now + DATA_LOSS_TIMEOUT;
    return true;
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
