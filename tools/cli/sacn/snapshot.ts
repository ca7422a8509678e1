import { memberName } from "../../../src/bytes/enumeration.ts";
import { formatAddress } from "../../../src/ports/endpoint-text.ts";
import { NO_WINNER, type ReceivedSource, type ReceivedUniverse } from "../../../src/sacn/index.ts";
import { SourceState, SyncState, UniverseState } from "../../../src/sacn/index.ts";

/** Long enough to hold two keep-alives. */
const RATE_WINDOW = 2000;

export interface SourceSnapshot {
  /** What stands for it in `winners`. */
  readonly key: string;
  readonly name: string;
  readonly cid: string;
  readonly address: string;
  readonly state: string;
  readonly priority: number;
  readonly perSlot: boolean;
  readonly syncAddress: number;
  readonly sync: string;
  /** Packets of levels in a second. */
  readonly rate: number;
}

export interface Snapshot {
  readonly universe: number;
  readonly state: string;
  readonly sourcesExceeded: boolean;
  readonly sources: readonly SourceSnapshot[];
  readonly levels: readonly number[];
  readonly priorities: readonly number[];
  readonly winners: readonly (string | null)[];
}

/** There is a letter for each. */
export const MAX_SOURCES = 26;

function keyOf(index: number): string {
  return String.fromCharCode("A".charCodeAt(0) + index);
}

/** Takes snapshots of a universe, and works out rates from one to the next. */
export class Observer {
  private histories = new Map<string, { time: number; packets: number }[]>();

  constructor(private readonly universe: ReceivedUniverse) {}

  /** Notes how many packets have come, for the rates. That costs far less than a snapshot. */
  sample(now: number): void {
    const { histories } = this;
    if (histories.size === 0 && this.universe.state === UniverseState.idle) return;
    this.histories = new Map();
    for (const source of this.universe.sources) {
      if (source.state === SourceState.vacant) continue;
      const { cid, packets } = source;
      const history = [...(histories.get(cid) ?? []), { time: now, packets }].filter(
        (sample) => now - sample.time <= RATE_WINDOW && sample.packets <= packets,
      );
      this.histories.set(cid, history);
    }
  }

  snapshot(now: number): Snapshot {
    this.sample(now);
    const { number, state, sourcesExceeded, sources, levels, priorities, winners } = this.universe;
    const described = sources.flatMap((source, index) =>
      source.state === SourceState.vacant ? [] : this.describe(source, index, now),
    );
    return {
      universe: number,
      state: memberName(UniverseState, state),
      sourcesExceeded,
      sources: described,
      levels: [...levels],
      priorities: [...priorities],
      winners: [...winners].map((index) => (index === NO_WINNER ? null : keyOf(index))),
    };
  }

  private describe(source: ReceivedSource, index: number, now: number): SourceSnapshot {
    const { name, cid, priority, syncAddress, packets } = source;
    const [first] = this.histories.get(cid) ?? [];
    return {
      key: keyOf(index),
      name,
      cid,
      address: formatAddress(source.address),
      state: memberName(SourceState, source.state),
      priority,
      perSlot: source.hasSlotPriorities,
      syncAddress,
      sync: memberName(SyncState, source.syncState),
      rate: Math.round((1000 * (packets - first.packets)) / Math.max(now - first.time, 1)),
    };
  }
}
