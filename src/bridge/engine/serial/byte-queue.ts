import { copy } from "../../../bytes/kernels/copy.ts";

/** Bytes that wait their turn, in `bytes[0, length)`. */
export class ByteQueue {
  readonly bytes: Uint8Array;
  length = 0;

  constructor(capacity: number) {
    this.bytes = new Uint8Array(capacity);
  }

  get room(): number {
    return this.bytes.length - this.length;
  }

  /** Takes all of `source[start, end)`, or none and returns false. */
  append(source: Uint8Array, start: number, end: number): boolean {
    if (end - start > this.room) return false;
    this.length = copy(source, start, end, this.bytes, this.length);
    return true;
  }

  discard(count: number): void {
    if (count > 0) this.length = copy(this.bytes, count, this.length, this.bytes, 0);
  }
}
