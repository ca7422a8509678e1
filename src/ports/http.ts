import type { Clock } from "./clock.ts";
import type { Listener, Stream } from "./stream.ts";

export interface HttpRequest {
  readonly method: string;
  /** The path and the query, still percent-encoded. */
  readonly target: string;
  /** The client's IP address. */
  readonly address: string | undefined;
  /** The same object for all the requests of one connection, on a host that keeps them open. */
  readonly connection?: object;
  /** A header by its lower-case name. */
  header(name: string): string | undefined;
}

export interface HttpReply {
  readonly status: number;
  /** By lower-case name. Without `content-length`, the body is sent in chunks. */
  readonly headers: Readonly<Record<string, string>>;
  /**
   * The host takes a piece only when the client has room, and has done with it before it takes
   * the next. If the client leaves first, the host calls the iterator's `return`. If `next` throws,
   * the host drops the connection. Text is sent as UTF-8.
   */
  readonly body: Iterator<Uint8Array | string, unknown>;
}

/** One request on its way to a reply. No method throws. */
export interface HttpExchange {
  /** False once the reply no longer depends on the body, so that the host can send it at once. */
  readonly wantsBody: boolean;
  receive(bytes: Uint8Array, start: number, end: number): void;
  /** Called once, unless `abort` is. */
  reply(): HttpReply;
  /** The client left, or took too long, before its request was whole. */
  abort(): void;
}

/** A WebSocket as a stream. What arrives reads as one run of bytes, whatever its messages were. */
export interface MessageStream extends Stream {
  /** Makes the next `length` bytes that are written one binary message. */
  beginMessage(length: number): void;
}

export interface HttpListenOptions {
  /** The service that asks, by which a host can move the port and label the endpoint. */
  readonly service: string;
  /** Without one, the host's own: 80 on a microcontroller, 8080 on a computer. */
  readonly port?: number;
  /** How many connections can outlast their requests, by which firmware sizes its pool. */
  readonly streams?: number;
  /** Times the requests' deadlines. */
  readonly clock: Clock;
  onRequest(request: HttpRequest): HttpExchange;
  /** Answers a request for a WebSocket with a refusal, or with a function that takes the socket. */
  onUpgrade(request: HttpRequest): HttpReply | ((socket: MessageStream) => void);
}

export interface OneTimeListener extends Listener {
  /** Known by the next turn of the event loop. */
  readonly port: number;
}

export interface Http {
  listen(options: HttpListenOptions): Listener;
  /**
   * Takes one plain TCP connection, on a free port beside the server's. Only the client at
   * `address` gets in, so that it inherits what that client proved by HTTP.
   */
  listenOnce(address: string | undefined, onConnect: (stream: Stream) => void): OneTimeListener;
  /** The device's page as gzipped HTML, where the host carries it. */
  readonly page?: () => Uint8Array;
}
