import { type AddressInfo, connect, createServer, isIPv6 } from "node:net";
import type { Server, Socket } from "node:net";
import type { ConnectOptions, Listener, ListenOptions } from "../../src/ports/stream.ts";
import type { Stream, Tcp } from "../../src/ports/stream.ts";
import { DuplexStream } from "./duplex-stream.ts";
import { type BindOptions, endpointAt, type OpenEndpoint } from "./endpoint.ts";
import { attach, type Attachment, type Link } from "./interfaces.ts";
import { freePort } from "./network/sockets.ts";
import { type Follower, type Warn, watch } from "./network/watch.ts";

const MAX_UNSENT_BYTES = 16 * 1024;

/** How long a peer gets to take the last bytes of a stream that has been closed. */
const LINGER = 1000;

const FAILURES: Readonly<Record<string, string>> = {
  ECONNREFUSED: "connection refused",
  ECONNRESET: "connection reset",
  EHOSTUNREACH: "no route to the host",
  ENETUNREACH: "no route to the network",
  ENOTFOUND: "unknown host name",
  EAI_AGAIN: "unknown host name",
  ETIMEDOUT: "timed out",
};

class SocketStream extends DuplexStream {
  constructor(private readonly socket: Socket) {
    super(MAX_UNSENT_BYTES);
    socket.setNoDelay(true);
    socket.on("end", () => this.end());
    socket.on("close", () => this.end());
    socket.on("error", ({ code = "", message }: NodeJS.ErrnoException) =>
      this.end(FAILURES[code] ?? message),
    );
    if (socket.connecting) socket.once("connect", () => this.attach(socket));
    else this.attach(socket);
  }

  close(): void {
    const { socket } = this;
    this.release();
    if (socket.connecting || socket.destroyed) return void socket.destroy();
    socket.destroySoon();
    setTimeout(() => socket.destroy(), LINGER).unref();
  }
}

/** Keeps a server listening at the present address of a network, on the port that it first got. */
class Listening implements Follower {
  private address: string | undefined;
  /** The life of the interface to which a link-local address has tied the server. */
  private link: string | undefined;
  private isOpening = false;
  private lastFailure: string | undefined;

  constructor(
    private readonly server: Server,
    private readonly attachment: Attachment,
    private port: number,
    readonly warn: Warn | undefined,
    /** Hears how the first attempt ends. */
    private onFirst: ((outcome: Error | { address?: string; port: number }) => void) | undefined,
  ) {
    // The listener stays, so that a failure to accept cannot end the process.
    server.on("error", (cause) => this.isOpening && this.fail(cause));
    server.on("listening", () => {
      this.port = (server.address() as AddressInfo | null)?.port ?? this.port;
      this.settle();
    });
    this.follow(attachment.isLoopback ? [] : attachment.links());
  }

  follow(links: readonly Link[]): void {
    const { server } = this;
    if (this.isOpening) return;
    const address = this.attachment.address(links, this.address);
    if (address === undefined) return this.settle();
    const link = address.includes("%") ? links[0].id : undefined;
    if (server.listening && address === this.address && link === this.link) return;
    if (server.listening) server.close();
    this.address = address;
    this.link = link;
    this.isOpening = true;
    server.listen(this.port, address);
  }

  private fail(cause: NodeJS.ErrnoException): void {
    if (cause.code === "EADDRNOTAVAIL" && !this.attachment.isLoopback) return this.settle();
    const remedy =
      cause.code === "EADDRINUSE"
        ? "is in use. Stop the program that has it, or choose another port"
        : `cannot be opened (${cause.code}). Check the address, or choose another port`;
    const message = `TCP port ${this.port} on ${this.address} ${remedy}.`;
    if (!this.onFirst && message !== this.lastFailure) this.warn?.(message);
    this.lastFailure = message;
    this.settle(new Error(message, { cause }));
  }

  private settle(failure?: Error): void {
    this.isOpening = false;
    if (!failure) this.port ||= freePort();
    this.onFirst?.(failure ?? { address: this.address, port: this.port });
    this.onFirst = undefined;
  }
}

/**
 * Starts a server as the host's options say, and reports its endpoint or its failure. An address
 * that is still to come is no failure. Returns what stops it from following the network, which is
 * to be called before the server is closed.
 */
export function startListening(
  server: Server,
  scheme: string,
  { service, port: asked }: { service: string; port: number },
  { bind = "127.0.0.1", ports, warn, onOpening }: BindOptions,
): () => void {
  const attachment = attach(bind, isIPv6(bind) ? 6 : 4);
  let unwatch: (() => void) | undefined;
  const endpoint = new Promise<OpenEndpoint>((resolve, reject) => {
    const listening = new Listening(server, attachment, ports?.[service] ?? asked, warn, (first) =>
      first instanceof Error
        ? reject(first)
        : resolve(endpointAt(service, scheme, first.address ?? bind, first.port)),
    );
    if (!attachment.isEverywhere) unwatch = watch(attachment, listening);
  });
  onOpening?.(endpoint);
  return () => unwatch?.();
}

/** TCP on `node:net`. */
export class NodeTcp implements Tcp {
  constructor(private readonly options: BindOptions = {}) {}

  listen(options: ListenOptions): Listener {
    // A peer that sends a request and shuts its side still gets the reply.
    const server = createServer({ allowHalfOpen: true }, (socket) =>
      options.onConnect(new SocketStream(socket), socket.remoteAddress ?? ""),
    );
    const unwatch = startListening(server, "tcp", options, this.options);
    return {
      close() {
        unwatch();
        server.close();
      },
    };
  }

  connect({ host, port }: ConnectOptions): Stream {
    return new SocketStream(connect({ host, port }));
  }
}
