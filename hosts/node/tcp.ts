import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import type { ConnectOptions, Listener, ListenOptions } from "../../src/ports/stream.ts";
import type { Stream, Tcp } from "../../src/ports/stream.ts";
import { DuplexStream } from "./duplex-stream.ts";
import { bindAddress, type BindOptions, endpointAt, type OpenEndpoint } from "./endpoint.ts";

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

/** Starts a server as the host's options say, and reports its endpoint or its failure. */
export function startListening(
  server: Server,
  scheme: string,
  { service, port: asked }: { service: string; port: number },
  options: BindOptions,
): void {
  const host = bindAddress(options);
  const port = options.ports?.[service] ?? asked;
  const endpoint = new Promise<OpenEndpoint>((resolve, reject) => {
    // The listener stays, so that a failure to accept cannot end the process.
    server.on("error", (cause: NodeJS.ErrnoException) => {
      const remedy =
        cause.code === "EADDRINUSE"
          ? "is in use. Stop the program that has it, or choose another port"
          : `cannot be opened (${cause.code}). Check the address, or choose another port`;
      reject(new Error(`TCP port ${port} on ${host} ${remedy}.`, { cause }));
    });
    server.listen(port, host, () =>
      resolve(endpointAt(service, scheme, host, (server.address() as AddressInfo).port)),
    );
  });
  options.onOpening?.(endpoint);
}

/** TCP on `node:net`. */
export class NodeTcp implements Tcp {
  constructor(private readonly options: BindOptions = {}) {}

  listen(options: ListenOptions): Listener {
    // A peer that sends a request and shuts its side still gets the reply.
    const server = createServer({ allowHalfOpen: true }, (socket) =>
      options.onConnect(new SocketStream(socket), socket.remoteAddress ?? ""),
    );
    startListening(server, "tcp", options, this.options);
    return { close: () => void server.close() };
  }

  connect({ host, port }: ConnectOptions): Stream {
    return new SocketStream(connect({ host, port }));
  }
}
