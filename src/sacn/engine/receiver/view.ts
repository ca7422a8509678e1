// What a receiver shows its user. All of it is live and borrowed: copy what has to last.

import type { Member } from "../../../bytes/enumeration.ts";
import type { Endpoint } from "../../../ports/datagram.ts";
import type { Discard, PacketReader } from "../../codec/reader.ts";

/** Whether a universe has levels to act on. */
export const UniverseState = Object.freeze({
  /** Listening has just begun, and not every source may have been heard yet. */
  sampling: 0,
  /** No source drives it. */
  idle: 1,
  live: 2,
});
export type UniverseState = Member<typeof UniverseState>;

/** What has become of one of a universe's places for a source. */
export const SourceState = Object.freeze({
  vacant: 0,
  /** Heard but not yet merged: its levels, or its priorities for each slot, may be to come. */
  waiting: 1,
  live: 2,
  /** Gone, but still merged until it is clear whether others went with it. */
  lost: 3,
});
export type SourceState = Member<typeof SourceState>;

/** How a source's data is timed (§11). */
export const SyncState = Object.freeze({
  /** Data takes effect as it arrives. */
  unsynchronized: 0,
  /** Data waits for the next synchronization packet. */
  synchronized: 1,
  /** Those packets have stopped, and the source asked that its last look stay until they resume. */
  frozen: 2,
});
export type SyncState = Member<typeof SyncState>;

/** A place for a source of one universe. While it is vacant, only `state` means anything. */
export interface ReceivedSource {
  readonly state: SourceState;
  /** Allocates. */
  readonly cid: string;
  /** Allocates. */
  readonly name: string;
  /** Where the packets that count come from. */
  readonly address: Readonly<Endpoint>;
  readonly priority: number;
  /** Whether it sends a priority for each slot, which then counts in place of `priority`. */
  readonly hasSlotPriorities: boolean;
  readonly syncAddress: number;
  readonly syncState: SyncState;
  /** How many packets of levels it has sent. */
  readonly packets: number;
}

/** A universe that a receiver listens to. In its arrays, slot 1 has the index 0. */
export interface ReceivedUniverse {
  readonly number: number;
  readonly state: UniverseState;
  /** The merged levels. A slot that nobody drives is 0. */
  readonly levels: Uint8Array;
  /** The priority at which each slot is driven, or 0 if it is not. */
  readonly priorities: Uint8Array;
  /** For each slot, the index in `sources` of the source that drives it, or `NO_WINNER`. */
  readonly winners: Uint8Array;
  /** How many slots the longest of the merged sources sends. */
  readonly slots: number;
  /** The highest packet priority among the merged sources. */
  readonly priority: number;
  readonly sources: readonly ReceivedSource[];
  /** Whether a source has been left out for want of room in the last 2.5 s. */
  readonly sourcesExceeded: boolean;
}

/** What a receiver calls. None of these may call back into it. */
export interface ReceiverListener {
  /** The merged levels, priorities or winners have changed, or the universe's state has. */
  onLevels?(universe: ReceivedUniverse): void;
  /** Something other than levels has changed in the universe or one of its sources. */
  onSources?(universe: ReceivedUniverse): void;
  /** A packet with a start code other than 0 and 0xDD. It is neither merged nor held. */
  onAlternate?(universe: ReceivedUniverse, source: ReceivedSource, packet: PacketReader): void;
  /** A datagram that `malformed` counts. `from` is lent. */
  onDiscard?(reason: Discard, from: Readonly<Endpoint>): void;
  /** A multicast group could not be joined. It is tried again, in silence, every few seconds. */
  onJoinFailed?(universe: number): void;
}

/** What a receiver has counted. */
export interface ReceiverCounters {
  /** Datagrams of any kind. */
  received: number;
  /** Those that the codec discarded. */
  malformed: number;
  /** Preview data, and data for universes that are not listened to. */
  ignored: number;
  /** Late packets and duplicates. */
  outOfSequence: number;
  /** Data packets that the sequence numbers show to be missing. */
  missed: number;
  /** Packets from sources for which there was no room. */
  refused: number;
  /** Sources that fell silent without terminating, once for each universe. */
  timeouts: number;
  syncLosses: number;
  failedJoins: number;
  /** Packets that were out of sequence, and were taken because their sender counts wrongly. */
  sequenceSlips?: number;
  /** Packets that were left out because another sender has their CID. */
  sharedCids?: number;
  /** Packets that were taken despite a wrong length, flag, priority or synchronization address. */
  formatSlips?: number;
}

/** A receiver has every counter. The later ones are optional for programs that make their own. */
export type Counts = Required<ReceiverCounters>;
