import { NONE } from "../../bytes/bit-set.ts";
import { NEVER } from "../../ports/clock.ts";
import { acknowledges } from "../codec/envelope.ts";
import { MessageQueue, Tag } from "./message-queue.ts";
import { Level, type Task } from "./scheduler.ts";
import type { Station } from "./station.ts";

/** The messages that Start Message made reliable, until each is acknowledged or given up. */
export class Retries extends MessageQueue implements Task {
  readonly level = Level.messages;
  due = NEVER;

  constructor(
    private readonly station: Station,
    capacity: number,
  ) {
    super(capacity);
  }

  /** Takes a message that has just been sent for the first time. */
  track(peer: number, number: number, bytes: Uint8Array, length: number): void {
    const { station } = this;
    // The oldest has had the most tries, and its peer is the likeliest to be gone.
    while (!this.hasRoom(length) && this.size > 0) this.giveUp(0);
    const at = this.add(peer, bytes, 0, length);
    if (at === NONE) return;
    this.set(at, Tag.number, number);
    this.set(at, Tag.due, station.now + station.settings.retryInterval);
    station.scheduler.request(this, this.get(at, Tag.due));
  }

  acknowledge(peer: number, number: number): void {
    for (let at = 0; at < this.size; at = this.endOf(at)) {
      if (this.get(at, Tag.peer) === peer && acknowledges(number, this.get(at, Tag.number))) {
        return this.remove(at);
      }
    }
  }

  run(now: number): void {
    const { station } = this;
    const due = this.earliest();
    const at = due <= now ? this.find(Tag.due, due) : NONE;
    if (at !== NONE && this.get(at, Tag.state) >= station.settings.retryLimit) {
      this.giveUp(at);
    } else if (at !== NONE) {
      this.set(at, Tag.state, this.get(at, Tag.state) + 1);
      this.set(at, Tag.due, now + station.settings.retryInterval);
      station.counters.retries++;
      station.transmit(this.get(at, Tag.peer), this.bytes, this.startOf(at), this.endOf(at));
    }
    this.due = this.earliest();
  }

  private giveUp(at: number): void {
    this.station.counters.undeliveredMessages++;
    this.remove(at);
  }
}
