import { copy } from "./kernels/copy.ts";

/** A queue of bytes with a fixed capacity. */
export class Ring {
  size = 0;
  /** The oldest bytes lie in `bytes[start, end)`. */
  readonly bytes: Uint8Array;
  start = 0;

  constructor(capacity: number) {
    this.bytes = new Uint8Array(capacity);
  }

  /** Where the oldest bytes end. More follow from 0 if the queue wraps around. */
  get end(): number {
    return Math.min(this.start + this.size, this.bytes.length);
  }

  get room(): number {
    return this.bytes.length - this.size;
  }

  /** Takes as much of `source[start, end)` as there is room for, and returns how much that was. */
  write(source: Uint8Array, start: number, end: number): number {
    const { bytes } = this;
    const count = Math.min(end - start, bytes.length - this.size);
    const at = (this.start + this.size) % bytes.length;
    const wrap = start + Math.min(count, bytes.length - at);
    copy(source, start, wrap, bytes, at);
    if (wrap < start + count) copy(source, wrap, start + count, bytes, 0);
    this.size += count;
    return count;
  }

  /** Moves the oldest bytes into `target[start, end)`, and returns how many. */
  read(target: Uint8Array, start: number, end: number): number {
    let at = start;
    while (at < end && this.size > 0) {
      const count = Math.min(end - at, this.end - this.start);
      at = copy(this.bytes, this.start, this.start + count, target, at);
      this.drop(count);
    }
    return at - start;
  }

  /** Forgets the oldest bytes. */
  drop(count: number): void {
    this.size -= count;
    this.start = this.size === 0 ? 0 : (this.start + count) % this.bytes.length;
  }
}
