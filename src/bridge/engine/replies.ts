import { NONE } from "../../bytes/bit-set.ts";
import { MessageQueue, Tag } from "./message-queue.ts";
import type { Station } from "./station.ts";

/** Each peer's last reply, to send again for a duplicate. The oldest make room for new ones. */
export class Replies extends MessageQueue {
  /** Whether the start of the reply that is being assembled has already had to go. */
  private lost = false;

  constructor(
    private readonly station: Station,
    capacity: number,
  ) {
    super(capacity);
  }

  /** Starts on a reply. One to a request that was overtaken must not displace the latest. */
  begin(peer: number, latest: boolean): void {
    if (latest) this.forget(peer);
    this.lost = false;
  }

  /** A reply is several messages where the request used Send Message. All are kept, or none. */
  keep(peer: number, number: number, bytes: Uint8Array, length: number, unlocked: boolean): void {
    while (!this.hasRoom(length) && this.size > 0 && !this.lost) {
      const oldest = this.get(0, Tag.peer);
      this.lost = oldest === peer && this.next(0, peer, number) !== NONE;
      this.forget(oldest);
    }
    const at = this.lost ? NONE : this.add(peer, bytes, 0, length);
    if (at === NONE) return;
    this.set(at, Tag.number, number);
    this.set(at, Tag.state, unlocked ? 1 : 0);
  }

  /** Whether any of a reply was assembled behind the password. */
  isProtected(peer: number, number: number): boolean {
    let at = this.next(0, peer, number);
    while (at !== NONE && this.get(at, Tag.state) === 0)
      at = this.next(this.endOf(at), peer, number);
    return at !== NONE;
  }

  /** Sends a reply again. Returns false if it is no longer kept. */
  repeat(peer: number, number: number): boolean {
    const first = this.next(0, peer, number);
    for (let at = first; at !== NONE; at = this.next(this.endOf(at), peer, number)) {
      this.station.transmit(peer, this.bytes, this.startOf(at), this.endOf(at));
    }
    return first !== NONE;
  }

  private next(from: number, peer: number, number: number): number {
    for (let at = from; at < this.size; at = this.endOf(at)) {
      if (this.get(at, Tag.peer) === peer && this.get(at, Tag.number) === number) return at;
    }
    return NONE;
  }

  private forget(peer: number): void {
    for (let at = this.find(Tag.peer, peer); at !== NONE; at = this.find(Tag.peer, peer)) {
      this.remove(at);
    }
  }
}
