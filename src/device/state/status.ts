import type { Member } from "../../bytes/enumeration.ts";

/** What became of a write. Anything but `ok` and `pending` changed nothing. */
export const Status = Object.freeze({
  ok: 0,
  /** A deferred matrix has passed the request to the application. */
  pending: 1,
  notFound: 2,
  offline: 3,
  readOnly: 4,
  wrongType: 5,
  outOfRange: 6,
  tooLong: 7,
  vetoed: 8,
  locked: 9,
  tooManyConnections: 10,
  /** A veto tried to route the matrix that it was asked about. */
  busy: 11,
});
export type Status = Member<typeof Status>;

/** Who writes. Type and range are checked for all. */
export const Origin = Object.freeze({
  /** Another machine, which access, online state, locks and the veto all bind. */
  peer: 0,
  /** A service that the definition told to drive the element. Locks and the veto bind it. */
  binding: 1,
  /** The device's own code. */
  application: 2,
});
export type Origin = Member<typeof Origin>;
