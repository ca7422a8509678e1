// What a receiver has left out or put up with, in words, so that a bad network never looks silent.

import { memberName } from "../../../src/bytes/enumeration.ts";
import { Endpoint } from "../../../src/ports/datagram.ts";
import { formatAddress } from "../../../src/ports/endpoint-text.ts";
import { Discard, type ReceiverCounters } from "../../../src/sacn/index.ts";

const DISCARDS: Readonly<Record<number, string>> = {
  [Discard.truncated]: "truncated",
  [Discard.preamble]: "not sACN",
  [Discard.length]: "a wrong length",
  [Discard.rootVector]: "an unknown root vector; for an old console, try --draft",
  [Discard.framingVector]: "an unknown framing vector",
  [Discard.dmp]: "a wrong DMP header",
  [Discard.count]: "no start code, or too many slots",
  [Discard.universe]: "universe 0 or a reserved one",
  [Discard.discoveryVector]: "an unknown discovery vector",
  [Discard.page]: "a page after the last",
};

const COUNTERS = Object.freeze({
  outOfSequence: "discarded: out of sequence, or a second copy",
  sharedCids: "discarded: another sender has the same CID",
  refused: "discarded: too many sources",
  ignored: "passed over: preview data, or another universe",
  missed: "missing, by the sequence numbers",
  sequenceSlips: "taken despite a sender's wrong sequence numbers",
  formatSlips: "taken despite a wrong length, flag, priority or synchronization address",
});

type Counter = keyof typeof COUNTERS;

export class Faults {
  private readonly discards = new Map<Discard, { count: number; last: Endpoint }>();

  constructor(private readonly counters: Readonly<ReceiverCounters>) {}

  note(reason: Discard, from: Endpoint): void {
    const tally = this.discards.get(reason) ?? { count: 0, last: new Endpoint() };
    this.discards.set(reason, tally);
    tally.count++;
    tally.last.copyFrom(from);
  }

  /** The counts that are not zero, with `malformed` also by its reasons. */
  counts(): Record<string, number> {
    const names = ["malformed", ...Object.keys(COUNTERS)] as (keyof ReceiverCounters)[];
    const all = [
      ...names.map((name) => [name, this.counters[name] ?? 0] as const),
      ...[...this.discards].map(([why, { count }]) => [memberName(Discard, why), count] as const),
    ];
    return Object.fromEntries(all.filter(([, count]) => count > 0));
  }

  lines(except?: Counter): string[] {
    const packets = (count: number): string => `${count} packet${count === 1 ? "" : "s"}`;
    const malformed = [...this.discards].map(([why, { count, last }]) => {
      const from = formatAddress(last);
      return `${packets(count)} discarded as malformed, last from ${from}: ${DISCARDS[why]}`;
    });
    const others = (Object.keys(COUNTERS) as Counter[]).flatMap((name) => {
      const count = this.counters[name] ?? 0;
      return count === 0 || name === except ? [] : `${packets(count)} ${COUNTERS[name]}`;
    });
    return [...malformed, ...others];
  }
}
