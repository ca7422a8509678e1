import type { WebSocket } from "ws";
import type { MessageStream } from "../../src/ports/http.ts";

/** What may wait in each direction before the side that sends has to hold back. */
const MAX_WAITING_BYTES = 64 * 1024;
/** How long a peer has to answer the closing handshake. */
const CLOSE_MS = 1000;

/** A `ws` socket as a stream that never blocks. */
export class WebSocketStream implements MessageStream {
  private readonly arrived: Buffer[] = [];
  private arrivedBytes = 0;
  private message = Buffer.alloc(0);
  private filled = 0;
  private blocked = false;
  private onActivity: (() => void) | undefined;

  constructor(private readonly socket: WebSocket) {
    socket.on("message", (bytes: Buffer) => {
      if (bytes.length > 0) this.arrived.push(bytes);
      this.arrivedBytes += bytes.length;
      if (this.arrivedBytes > MAX_WAITING_BYTES) socket.pause();
      this.onActivity?.();
    });
    // The library's own answers would pile up for a peer that pings and never reads.
    socket.on("ping", (bytes: Buffer) => {
      if (socket.bufferedAmount <= MAX_WAITING_BYTES) socket.pong(bytes);
    });
    socket.on("error", () => socket.terminate());
    socket.on("close", () => this.onActivity?.());
  }

  get closed(): boolean {
    return this.socket.readyState !== this.socket.OPEN && this.arrivedBytes === 0;
  }

  watch(onActivity: () => void): void {
    this.onActivity = onActivity;
  }

  read(target: Uint8Array, start: number, end: number): number {
    const first = this.arrived.shift();
    if (!first) return 0;
    const count = first.copy(target, start, 0, end - start);
    if (count < first.length) this.arrived.unshift(first.subarray(count));
    this.arrivedBytes -= count;
    if (this.arrivedBytes === 0 && this.socket.isPaused) this.socket.resume();
    return count;
  }

  beginMessage(length: number): void {
    this.message = Buffer.allocUnsafe(length);
    this.filled = 0;
  }

  write(source: Uint8Array, start: number, end: number): number {
    const { socket, message } = this;
    this.blocked = socket.bufferedAmount > MAX_WAITING_BYTES;
    if (this.blocked || socket.readyState !== socket.OPEN) return 0;
    const count = Math.min(end - start, message.length - this.filled);
    message.set(source.subarray(start, start + count), this.filled);
    this.filled += count;
    if (count > 0 && this.filled === message.length) {
      socket.send(message, () => {
        if (this.blocked) this.onActivity?.();
      });
    }
    return count;
  }

  close(): void {
    this.onActivity = undefined;
    this.socket.close();
    setTimeout(() => this.socket.terminate(), CLOSE_MS).unref();
  }
}
