import { decodeUtf8, encodeUtf8 } from "../../src/bytes/utf8.ts";
import type { Clock } from "../../src/ports/clock.ts";
import type { Http, HttpListenOptions, HttpReply, HttpRequest } from "../../src/ports/http.ts";
import type { OneTimeListener } from "../../src/ports/http.ts";
import type { Listener, Stream } from "../../src/ports/stream.ts";
import { LinkEnd } from "./link.ts";

const FIRST_FREE_PORT = 49152;

/** What a request to a {@link VirtualHttp} may have beside its method and target. */
export interface VirtualRequestOptions {
  readonly body?: string | Uint8Array;
  /** By lower-case name. */
  readonly headers?: Readonly<Record<string, string | undefined>>;
}

/** A whole reply from a {@link VirtualHttp}. */
export interface VirtualReply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly bytes: Uint8Array;
  readonly text: string;
}

function bytesOf(piece: string | Uint8Array): Uint8Array {
  return typeof piece === "string" ? encodeUtf8(piece) : piece;
}

function collect({ status, headers, body }: HttpReply): VirtualReply {
  const all: number[] = [];
  for (let piece = body.next(); !piece.done; piece = body.next()) {
    for (const byte of bytesOf(piece.value)) all.push(byte);
  }
  const bytes = Uint8Array.from(all);
  return { status, headers, bytes, text: decodeUtf8(bytes, 0, bytes.length) };
}

function requestOf(
  method: string,
  target: string,
  headers: VirtualRequestOptions["headers"],
): HttpRequest {
  return { method, target, address: "127.0.0.1", header: (name) => headers?.[name] };
}

function keepNoBoundaries(): void {}

/** One HTTP server within one program. A request is a call, and a WebSocket a plain link. */
export class VirtualHttp implements Http {
  private server: HttpListenOptions | undefined = undefined;
  private readonly waiting = new Map<number, (stream: Stream) => void>();
  private nextPort = FIRST_FREE_PORT;

  /** `capacity` is how much a stream's client can leave unread before the device has to wait. */
  constructor(
    private readonly clock: Clock,
    private readonly capacity?: number,
  ) {}

  listen(options: HttpListenOptions): Listener {
    if (this.server) throw new Error("This host has an HTTP server already. Use another host.");
    this.server = options;
    return { close: () => void (this.server === options && (this.server = undefined)) };
  }

  listenOnce(_address: string | undefined, onConnect: (stream: Stream) => void): OneTimeListener {
    const port = this.nextPort++;
    this.waiting.set(port, onConnect);
    return { port, close: () => void this.waiting.delete(port) };
  }

  request(method: string, target: string, options: VirtualRequestOptions = {}): VirtualReply {
    const body = bytesOf(options.body ?? "");
    const headers = { "content-length": String(body.length), ...options.headers };
    const exchange = this.listening.onRequest(requestOf(method, target, headers));
    if (exchange.wantsBody && body.length > 0) exchange.receive(body, 0, body.length);
    return collect(exchange.reply());
  }

  /** The client's end of a WebSocket, or the refusal. */
  upgrade(target: string, { headers }: VirtualRequestOptions = {}): LinkEnd | VirtualReply {
    const outcome = this.listening.onUpgrade(requestOf("GET", target, headers));
    if (typeof outcome !== "function") return collect(outcome);
    const [near, far] = LinkEnd.pair(this.clock, this.capacity);
    outcome(Object.assign(far, { beginMessage: keepNoBoundaries }));
    return near;
  }

  /** The client's end of a Socket stream, or undefined if nothing waits at the port. */
  connect(port: number): LinkEnd | undefined {
    const onConnect = this.waiting.get(port);
    if (!onConnect) return undefined;
    this.waiting.delete(port);
    const [near, far] = LinkEnd.pair(this.clock, this.capacity);
    onConnect(far);
    return near;
  }

  private get listening(): HttpListenOptions {
    if (!this.server) throw new Error("Nothing serves HTTP. Start a device with webxi() first.");
    return this.server;
  }
}
