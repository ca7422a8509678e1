import type { Duplex } from "node:stream";
import type { Stream } from "../../src/ports/stream.ts";

/** Reading pauses while this much waits, which pushes back on the peer. */
const MAX_UNREAD_BYTES = 64 * 1024;

/** Puts a Node stream behind the port. Writes of one turn of the event loop go out as one. */
export abstract class DuplexStream implements Stream {
  failure: string | undefined = undefined;
  /** Whether no more input will come. */
  protected ended = false;
  private duplex: Duplex | undefined;
  private onActivity: (() => void) | undefined;
  private readonly unread: Buffer[] = [];
  private unreadBytes = 0;
  private readOffset = 0;
  private readonly staged: Buffer;
  private stagedBytes = 0;
  private blocked = false;

  /** `maxUnsentBytes` is how much may wait here, beside what the system holds. */
  constructor(maxUnsentBytes: number) {
    this.staged = Buffer.alloc(maxUnsentBytes);
  }

  get closed(): boolean {
    return this.ended && this.unreadBytes === 0;
  }

  abstract close(): void;

  read(target: Uint8Array, start: number, end: number): number {
    if (this.unreadBytes === 0) return 0;
    const [chunk] = this.unread;
    const stop = Math.min(chunk.length, this.readOffset + end - start);
    const count = chunk.copy(target, start, this.readOffset, stop);
    this.unreadBytes -= count;
    this.readOffset = stop % chunk.length;
    if (stop === chunk.length) this.unread.shift();
    if (this.unreadBytes === 0) this.duplex?.resume();
    return count;
  }

  write(source: Uint8Array, start: number, end: number): number {
    const { duplex, staged } = this;
    const room = duplex?.writable ? staged.length - this.stagedBytes - duplex.writableLength : 0;
    const count = Math.min(room, end - start);
    this.blocked ||= count < end - start;
    if (count <= 0) return 0;
    if (this.stagedBytes === 0) process.nextTick(() => this.flush());
    staged.set(source.subarray(start, start + count), this.stagedBytes);
    this.stagedBytes += count;
    return count;
  }

  watch(onActivity: () => void): void {
    this.onActivity = onActivity;
  }

  /** Starts to use a stream that is open, or with undefined stops using one that is lost. */
  protected attach(duplex: Duplex | undefined): void {
    this.duplex = duplex;
    duplex?.on("data", (chunk: Buffer) => {
      if (this.ended || chunk.length === 0) return;
      this.unread.push(chunk);
      this.unreadBytes += chunk.length;
      if (this.unreadBytes >= MAX_UNREAD_BYTES) duplex.pause();
      this.onActivity?.();
    });
    this.onActivity?.();
  }

  protected end(failure?: string): void {
    if (this.ended) return;
    this.ended = true;
    this.failure = failure;
    this.onActivity?.();
  }

  /** For `close`: sends what is staged, and drops what is unread. */
  protected release(): void {
    this.flush();
    this.duplex?.resume();
    this.duplex = undefined;
    this.ended = true;
    this.unread.length = this.unreadBytes = 0;
  }

  private flush(): void {
    const chunk = Buffer.from(this.staged.subarray(0, this.stagedBytes));
    this.stagedBytes = 0;
    if (chunk.length === 0 || !this.duplex?.writable) return;
    this.duplex.write(chunk, () => {
      if (!this.blocked) return;
      this.blocked = false;
      this.onActivity?.();
    });
  }
}
