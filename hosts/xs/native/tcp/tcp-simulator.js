// TCP in the SDK's simulator, on its ECMA-419 sockets.

import { copy, resizeView } from "cinderwire:kernels";
import SocketListener from "embedded:io/socket/listener";
import TCP from "embedded:io/socket/tcp";
import Net from "net";
import Timer from "timer";

/**
 * The SDK reads and writes whole views, and making a view allocates. So all bytes pass through one
 * view, which changes its length. It cannot be made during preload, or it would be read-only.
 */
function viewOf(count) {
  const view = (globalThis.simulatedTcpView ??= new Uint8Array(512));
  resizeView(view, count);
  return view;
}

/** A socket has its connection as `target`, so that these can be preloaded. Closures could not. */
const CALLBACKS = Object.freeze({
  onReadable(count) {
    this.target.readable = count;
    this.target.onActivity?.();
  },
  onWritable(count) {
    this.target.writable = count;
    this.target.onActivity?.();
  },
  onError() {
    this.target.fail("connection lost");
  },
});

/** The SDK holds the bytes. This only keeps count of what may be read and written. */
class Connection {
  failure = undefined;
  closed = false;
  socket = undefined;
  readable = 0;
  writable = 0;
  onActivity = undefined;

  open(peer) {
    if (this.closed) return;
    try {
      this.socket = new TCP({ ...peer, ...CALLBACKS, target: this, nodelay: true });
    } catch {
      this.fail("no socket");
    }
  }

  fail(failure) {
    this.failure ??= failure;
    this.close();
    this.onActivity?.();
  }

  read(target, start, end) {
    let at = start;
    try {
      while (this.socket && at < end && this.readable > 0) {
        const view = viewOf(Math.min(end - at, this.readable));
        const count = this.socket.read(view) ?? 0;
        this.readable = count > 0 ? this.readable - count : 0;
        at = copy(view, 0, count, target, at);
      }
    } catch {
      this.fail("connection lost");
    }
    return at - start;
  }

  write(source, start, end) {
    let at = start;
    try {
      while (this.socket && at < end && this.writable > 0) {
        const view = viewOf(Math.min(end - at, this.writable));
        copy(source, at, at + view.length, view, 0);
        const room = this.socket.write(view);
        // The write failed, which the SDK never reports. The writer must not be re-entered.
        if (room === undefined) Timer.set(this.fail.bind(this, "connection lost"));
        this.writable = room ?? 0;
        at += view.length;
      }
    } catch {
      this.writable = 0;
    }
    return at - start;
  }

  watch(onActivity) {
    this.onActivity = onActivity;
  }

  close() {
    this.socket?.close();
    this.socket = undefined;
    this.closed = true;
  }
}

function accept(count) {
  for (let left = count; left > 0; left--) {
    const from = this.read();
    if (!from) return;
    const address = from.remoteAddress ?? "";
    const connection = new Connection();
    connection.open({ from });
    this.target.onConnect(connection, address);
  }
}

export function listen(options) {
  return new SocketListener({ port: options.port, target: options, onReadable: accept });
}

export function connect(host, port) {
  const connection = new Connection();
  const open = (_name, address) =>
    address ? connection.open({ address, port }) : connection.fail("unknown host name");
  try {
    const isAddress = host.split(".").every((part) => Number.isInteger(Number(part)));
    if (isAddress) open(host, host);
    else Net.resolve(host, open);
  } catch {
    open(host);
  }
  return connection;
}

/** Only a board keeps that count. */
export function countRefusal() {}
