import type { Member } from "../../bytes/enumeration.ts";

/** How an operation on the bus ended. The numbers are also the bridge's Line Status. */
export const BusStatus = Object.freeze({
  ok: 0,
  /** Nobody answered the reset, or no further device fits the search. */
  absent: 1,
  shorted: 2,
  /** A check failed: noise, or a device that left in the middle. */
  corrupt: 3,
  /** The adapter lacks the feature, or there is no such channel. */
  unsupported: 4,
  /** The adapter is unplugged or did not answer. */
  failed: 5,
});
export type BusStatus = Member<typeof BusStatus>;
