import SocketListener from "embedded:io/socket/listener";
import TCP, { type TcpPeer } from "embedded:io/socket/tcp";
import Net from "net";
import Timer from "timer";
import { copy } from "../../src/bytes/kernels/copy.ts";
import type { ConnectOptions, Listener, ListenOptions } from "../../src/ports/stream.ts";
import type { Stream, Tcp } from "../../src/ports/stream.ts";
import { Views } from "./views.ts";

/** A socket has its stream as `target`, so that these can stay in flash. Closures could not. */
const CALLBACKS = Object.freeze({
  onReadable(this: { target: TcpStream }, count: number): void {
    this.target.readable = count;
    this.target.onActivity?.();
  },
  onWritable(this: { target: TcpStream }, count: number): void {
    this.target.writable = count;
    this.target.onActivity?.();
  },
  onError(this: { target: TcpStream }): void {
    this.target.fail("connection lost");
  },
});

/** The SDK holds the bytes. This only keeps count of what may be read and written. */
class TcpStream implements Stream {
  failure: string | undefined = undefined;
  closed = false;
  private socket: TCP | undefined = undefined;
  readable = 0;
  writable = 0;
  onActivity: (() => void) | undefined = undefined;

  constructor(private readonly views: Views) {}

  open(peer: TcpPeer): void {
    if (this.closed) return;
    try {
      const options = { ...peer, ...CALLBACKS, target: this, nodelay: true };
      this.socket = new TCP(options);
    } catch {
      this.fail("no socket");
    }
  }

  fail(failure: string): void {
    this.failure ??= failure;
    this.close();
    this.onActivity?.();
  }

  read(target: Uint8Array, start: number, end: number): number {
    let at = start;
    try {
      while (this.socket && at < end && this.readable > 0) {
        const view = this.views.upTo(Math.min(end - at, this.readable));
        const count = this.socket.read(view) ?? 0;
        this.readable = count > 0 ? this.readable - count : 0;
        at = copy(view, 0, count, target, at);
      }
    } catch {
      this.fail("connection lost");
    }
    return at - start;
  }

  write(source: Uint8Array, start: number, end: number): number {
    let at = start;
    try {
      while (this.socket && at < end && this.writable > 0) {
        const view = this.views.upTo(Math.min(end - at, this.writable));
        copy(source, at, at + view.length, view, 0);
        const room = this.socket.write(view);
        // The write failed, which the simulator never reports. The writer must not be re-entered.
        if (room === undefined) Timer.set(this.fail.bind(this, "connection lost"));
        this.writable = room ?? 0;
        at += view.length;
      }
    } catch {
      // lwIP is out of segments. It reports room again once some have been acknowledged.
      this.writable = 0;
    }
    return at - start;
  }

  watch(onActivity: () => void): void {
    this.onActivity = onActivity;
  }

  close(): void {
    this.socket?.close();
    this.socket = undefined;
    this.closed = true;
  }
}

interface Accepting {
  readonly options: ListenOptions;
  readonly views: Views;
}

function accept(this: SocketListener & { target: Accepting }, count: number): void {
  for (let left = count; left > 0; left--) {
    const from = this.read();
    if (!from) return;
    const address = from.remoteAddress ?? "";
    const stream = new TcpStream(this.target.views);
    stream.open({ from });
    this.target.options.onConnect(stream, address);
  }
}

function isAddress(host: string): boolean {
  return host.split(".").every((part) => Number.isInteger(Number(part)));
}

/** TCP on the ECMA-419 sockets. Once a connection stands, its traffic allocates nothing. */
export class XsTcp implements Tcp {
  private readonly views = new Views();

  listen(options: ListenOptions): Listener {
    const target: Accepting = { options, views: this.views };
    const listening = { port: options.port, target, onReadable: accept };
    return new SocketListener(listening);
  }

  connect({ host, port }: ConnectOptions): Stream {
    const stream = new TcpStream(this.views);
    const open = (_name: string, address?: string): void =>
      address ? stream.open({ address, port }) : stream.fail("unknown host name");
    try {
      if (isAddress(host)) open(host, host);
      else Net.resolve(host, open);
    } catch {
      open(host);
    }
    return stream;
  }
}
