// How long an HTTP client may keep its connection, and who gives way when all are taken.

/** How far a request may fall behind the slowest pace, and so also its longest silence. */
const PATIENCE_MS = 10_000;
/** The slowest pace for a body or a reply is 250 bytes a second. A head earns no time. */
const MS_PER_BYTE = 4;
/** A burst pays only this far ahead, so that it cannot buy time for trickling afterwards. */
const MAX_CREDIT_MS = 1500;

/** One of a server's places, with the deadline of the request that holds it. */
export abstract class HttpPlace {
  deadline = 0;
  /** The time up to which the bytes moved so far have kept the pace. */
  paidUntil = 0;

  constructor(
    readonly address: string,
    now: number,
  ) {
    this.expectRequest(now);
  }

  /** Whether its client has yet to ask for anything, as when a browser connects ahead of need. */
  abstract get idle(): boolean;

  expectRequest(now: number): void {
    this.paidUntil = now;
    this.deadline = now + PATIENCE_MS;
  }

  moved(bytes: number, now: number, patience = PATIENCE_MS): void {
    this.paidUntil = Math.min(this.paidUntil + bytes * MS_PER_BYTE, now + MAX_CREDIT_MS);
    this.deadline = Math.min(this.paidUntil, now) + patience;
  }
}

/**
 * The place that a newcomer at `address` may take in a full server: of those that are idle or
 * were behind the pace already at `lateAt`, the one nearest its deadline, or else one of an address
 * that has more than its share.
 */
export function placeToYield<Place extends HttpPlace>(
  places: Iterable<Place>,
  address: string,
  lateAt: number,
): Place | undefined {
  const all = [...places].sort((one, other) => one.deadline - other.deadline);
  const heldBy = (holder: string): number => all.filter((it) => it.address === holder).length;
  return (
    all.find((place) => place.idle || place.paidUntil < lateAt) ??
    all.find((place) => heldBy(place.address) > heldBy(address) + 1)
  );
}
