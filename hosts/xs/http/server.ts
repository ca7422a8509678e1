// HTTP/1.1 over the TCP port. The SDK's own server takes a head of any length, and waits for ever.

import type { Alarm } from "../../../src/ports/clock.ts";
import type { Http, HttpListenOptions, OneTimeListener } from "../../../src/ports/http.ts";
import { placeToYield } from "../../../src/ports/http-place.ts";
import type { Listener, ListenOptions, Stream, Tcp } from "../../../src/ports/stream.ts";
import { HttpConnection, type ServerContext } from "./connection.ts";
import type { Natives } from "./reply-pieces.ts";

const DEFAULT_PORT = 80;
/** Requests at once. Each takes a share of the heap, and a place in the board's pool. */
export const MAX_CONNECTIONS = 4;
/** So few places fill in ordinary use, so a client keeps its own through a lost packet. */
const GRACE_MS = 2000;
/** The alarm outlasts the last connection by this long, so that a run of requests shares one. */
const REST_MS = 1000;
const NO_CONNECTIONS: readonly HttpConnection[] = Object.freeze([]);

class Server implements Listener, ListenOptions, ServerContext {
  readonly service: string;
  readonly port: number;
  private connections = NO_CONNECTIONS;
  /** Most of the time nobody asks for anything, and the server then does without it. */
  private alarm: Alarm | undefined = undefined;
  private readonly listener: Listener;

  constructor(
    tcp: Tcp,
    readonly natives: Natives,
    readonly options: HttpListenOptions,
  ) {
    this.service = options.service;
    this.port = options.port ?? DEFAULT_PORT;
    this.listener = tcp.listen(this);
  }

  close(): void {
    this.listener.close();
    this.alarm?.close();
    for (const connection of this.connections) connection.close();
  }

  onConnect(stream: Stream, address: string): void {
    if (this.connections.length === MAX_CONNECTIONS) {
      const lateAt = this.options.clock.now() - GRACE_MS;
      const yielding = placeToYield(this.connections, address, lateAt);
      if (!yielding) {
        this.natives.countRefusal?.();
        return stream.close();
      }
      yielding.close();
    }
    const connection = new HttpConnection(this, stream, address);
    this.connections = [...this.connections, connection];
    stream.watch(this.serve.bind(this, connection));
    this.serve(connection);
  }

  private serve(connection: HttpConnection): void {
    connection.serve();
    this.sweep();
  }

  private ring(): void {
    if (this.connections.length > 0) return this.sweep();
    this.alarm?.close();
    this.alarm = undefined;
    this.connections = NO_CONNECTIONS;
  }

  private sweep(): void {
    const now = this.options.clock.now();
    for (const connection of this.connections) if (now >= connection.deadline) connection.close();
    this.connections = this.connections.filter(({ ended }) => !ended);
    const deadlines = this.connections.map(({ deadline }) => deadline);
    this.alarm ??= this.options.clock.alarm(this.ring.bind(this));
    this.alarm.set(deadlines.length > 0 ? Math.min(...deadlines) : now + REST_MS);
  }
}

/** Needs a `Tcp` whose listeners know their port at once, as those on XS do. */
export class TcpHttp implements Http {
  constructor(
    private readonly tcp: Tcp,
    private readonly natives: Natives,
    readonly page?: () => Uint8Array,
  ) {}

  listen(options: HttpListenOptions): Listener {
    return new Server(this.tcp, this.natives, options);
  }

  listenOnce(address: string | undefined, onConnect: (stream: Stream) => void): OneTimeListener {
    let taken = false;
    // It stays open until its owner closes it, since a listener cannot close in its own callback.
    return this.tcp.listen({
      service: "stream",
      port: 0,
      onConnect(stream, from) {
        if (taken || from !== address) return stream.close();
        taken = true;
        onConnect(stream);
      },
    }) as OneTimeListener;
  }
}
