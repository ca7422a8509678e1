import { NONE } from "../../bytes/bit-set.ts";
import { copy } from "../../bytes/kernels/copy.ts";

/** The numbers that are kept with each message. The queue's owner gives them their meaning. */
export const Tag = Object.freeze({ peer: 0, number: 8, due: 16, state: 24 });

const LENGTH = 32;
/** What a message takes beyond its own bytes. */
export const QUEUE_OVERHEAD = 34;

/**
 * Messages in the order of their arrival, packed into one buffer. A message is named by its offset,
 * the first being 0, and keeps it until one before it is removed.
 */
export class MessageQueue {
  readonly bytes: Uint8Array;
  /** How many bytes are in use. */
  size = 0;
  private readonly view: DataView;

  constructor(capacity: number) {
    this.bytes = new Uint8Array(capacity);
    this.view = new DataView(this.bytes.buffer);
  }

  hasRoom(length: number): boolean {
    return this.size + QUEUE_OVERHEAD + length <= this.bytes.length;
  }

  /** Returns the new message, whose other tags are 0, or `NONE` if there is no room. */
  add(peer: number, source: Uint8Array, start: number, end: number): number {
    if (!this.hasRoom(end - start)) return NONE;
    const at = this.size;
    this.bytes.fill(0, at, at + LENGTH);
    this.set(at, Tag.peer, peer);
    this.view.setUint16(at + LENGTH, end - start);
    this.size = copy(source, start, end, this.bytes, this.startOf(at));
    return at;
  }

  remove(at: number): void {
    this.size = copy(this.bytes, this.endOf(at), this.size, this.bytes, at);
  }

  startOf(at: number): number {
    return at + QUEUE_OVERHEAD;
  }

  /** The end of a message's bytes, which is also the next message, or else `size`. */
  endOf(at: number): number {
    return at + QUEUE_OVERHEAD + this.view.getUint16(at + LENGTH);
  }

  get(at: number, tag: number): number {
    return this.view.getFloat64(at + tag);
  }

  set(at: number, tag: number, value: number): void {
    this.view.setFloat64(at + tag, value);
  }

  /** The first message whose tag has this value, or `NONE`. */
  find(tag: number, value: number): number {
    for (let at = 0; at < this.size; at = this.endOf(at)) {
      if (this.get(at, tag) === value) return at;
    }
    return NONE;
  }

  /** The lowest due time, or infinity. */
  earliest(): number {
    let due = Infinity;
    for (let at = 0; at < this.size; at = this.endOf(at))
      due = Math.min(due, this.get(at, Tag.due));
    return due;
  }
}
