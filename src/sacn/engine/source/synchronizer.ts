import { NEVER } from "../../../ports/clock.ts";
import { Sync } from "../../codec/layout.ts";
import { beginSync, finishSync, type Identity } from "../../codec/writer.ts";
import { type Outlet, Route } from "./route.ts";

/**
 * One synchronization address. Its universes take their turns together and then wait for its
 * packet, so that what was changed together can never be split over two frames.
 */
export class Synchronizer {
  readonly route = new Route();
  /** When its universes may next send. */
  readyAt = 0;
  /** When its packet is due. */
  due = NEVER;
  /** Whether a universe that is being sent uses it. The announcer works this out. */
  active = false;
  private nextReadyAt = 0;
  private sequence = 0;
  private readonly packet = new Uint8Array(Sync.end);

  constructor(
    readonly number: number,
    identity: Identity,
    private readonly outlet: Outlet,
  ) {
    beginSync(this.packet, identity, number);
  }

  /** A universe has sent data, which wants the packet no sooner than `due`. */
  follow(due: number, readyAt: number): void {
    this.due = this.due === NEVER ? due : Math.max(this.due, due);
    this.nextReadyAt = Math.max(this.nextReadyAt, readyAt, due);
  }

  /** Runs before the universes take their turns, and again after. */
  takeTurn(now: number): void {
    this.readyAt = this.nextReadyAt;
    if (now < this.due) return;
    this.due = NEVER;
    this.outlet.send(this.packet, finishSync(this.packet, this.sequence), this.number, this.route);
    this.sequence = (this.sequence + 1) & 0xff;
  }
}
