import type { Value } from "../bytes/value.ts";

/** What a line of either direction shows of itself. */
export interface Line {
  /** Whether packets are on the wire. */
  readonly active: boolean;
  readonly packets: number;
  /** Packets that were damaged, or that had to be left out. */
  readonly dropped: number;
  /** Lends the levels that are on the line, of which a silent one has none. */
  readLevels(value: Value): Value;
  close(): void;
}

const RDM = 0xcc;
const SLOT_PRIORITIES = 0xdd;

/**
 * Whether a packet with an alternate start code crosses between wire and network. RDM asks for a
 * reply, for which a one-way line has no room, and priorities for each slot mean nothing on a wire.
 */
export function passes(startCode: number): boolean {
  return startCode !== RDM && startCode !== SLOT_PRIORITIES;
}
