// Portable, because the benchmarks on Node and on XS play the same show.

import { beginData, finishData, MAX_DATA_BYTES, putSlots } from "cinderwire/sacn";
import { type ReceivedUniverse, Receiver } from "cinderwire/sacn";
import { Endpoint } from "../../src/ports/datagram.ts";

export const SLOTS = 512;
const SEQUENCE_NUMBERS = 256;

export const FIELDS = Object.freeze({ priority: 100, syncAddress: 0, sequence: 0, options: 0 });

export function deskIdentity(desk: number): { cid: Uint8Array; name: string } {
  return { cid: new Uint8Array(16).fill(desk), name: `Desk ${desk}` };
}

/** Levels in no pattern that a processor could predict. */
export function noise(length: number): Uint8Array {
  let state = 1;
  return new Uint8Array(length).map(() => (state = Math.imul(state, 1664525) + 1013904223) >>> 24);
}

/** Two desks of one priority, in turn, whose slots all change. The list can be played in a loop. */
export function twoDesks(universe: number): Uint8Array[] {
  const levels = noise(SLOTS + 2 * SEQUENCE_NUMBERS * 7);
  return Array.from({ length: 2 * SEQUENCE_NUMBERS }, (_, index) => {
    const packet = new Uint8Array(MAX_DATA_BYTES);
    const start = index * (index % 2 === 0 ? 3 : 7);
    beginData(packet, deskIdentity(1 + (index % 2)), universe);
    putSlots(packet, 1, levels, start, start + SLOTS);
    finishData(packet, { ...FIELDS, sequence: index >> 1 }, 0, SLOTS);
    return packet;
  });
}

/** A receiver of universe 1 that is fed by hand. */
export class Listening {
  merges = 0;
  readonly universe: ReceivedUniverse;
  private readonly from = new Endpoint();
  private readonly receiver = new Receiver(
    {},
    { samplingTime: 0, priorityWait: 0 },
    { onLevels: () => void this.merges++ },
  );

  constructor() {
    this.universe = this.receiver.listen(1, 0);
  }

  take(packet: Uint8Array): void {
    this.receiver.receive(packet, 0, packet.length, this.from, 0);
  }
}
