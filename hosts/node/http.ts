import { createServer, type IncomingMessage, type Server, ServerResponse } from "node:http";
import { WebSocketServer } from "ws";
import type { Http, HttpListenOptions, HttpReply, HttpRequest } from "../../src/ports/http.ts";
import type { OneTimeListener } from "../../src/ports/http.ts";
import type { Listener, Stream } from "../../src/ports/stream.ts";
import type { BindOptions, OpenEndpoint } from "./endpoint.ts";
import { NodeTcp, startListening } from "./tcp.ts";
import { WebSocketStream } from "./websocket-stream.ts";

const DEFAULT_PORT = 8080;
const MAX_CONNECTIONS = 64;
/** For a request's head to arrive, and for any silence in a request or a reply. */
const PATIENCE_MS = 10_000;
/** How long the rest of a refused body is read, so that its sender gets to see the refusal. */
const LINGER_MS = 1000;
const MAX_WEBSOCKET_MESSAGE_BYTES = 1 << 20;

function requestOf(message: IncomingMessage): HttpRequest {
  return {
    method: message.method ?? "",
    target: message.url ?? "",
    address: message.socket.remoteAddress,
    header: (name) => message.headers[name]?.toString(),
  };
}

function send({ status, headers, body }: HttpReply, response: ServerResponse): void {
  const writePieces = (): void => {
    try {
      for (let piece = body.next(); !piece.done; piece = body.next()) {
        // The bytes are only lent.
        if (!response.write(Buffer.from(piece.value))) return;
      }
      response.end();
    } catch {
      response.destroy();
    }
  };
  response.on("drain", writePieces).on("close", () => body.return?.());
  response.writeHead(status, headers);
  writePieces();
}

function serve(
  options: HttpListenOptions,
  message: IncomingMessage,
  response: ServerResponse,
): void {
  const exchange = options.onRequest(requestOf(message));
  let settled = false;
  const answer = (): void => {
    if (settled) return;
    settled = true;
    send(exchange.reply(), response);
    if (message.complete) return;
    const linger = setTimeout(() => message.complete || message.destroy(), LINGER_MS);
    linger.unref();
  };
  message.on("data", (bytes: Buffer) => {
    if (!settled) exchange.receive(bytes, 0, bytes.length);
    if (!exchange.wantsBody) answer();
  });
  message.on("end", answer);
  response.on("close", () => {
    if (!settled) exchange.abort();
    settled = true;
  });
  if (!exchange.wantsBody) answer();
  else if (message.headers.expect) response.writeContinue();
}

function refuseUpgrade(refusal: HttpReply, message: IncomingMessage): void {
  const { socket } = message;
  const response = new ServerResponse(message);
  response.shouldKeepAlive = false;
  response.assignSocket(socket);
  response.on("finish", () => socket.destroySoon());
  send(refusal, response);
}

function createHttpServer(options: HttpListenOptions): Server {
  const server = createServer({ connectionsCheckingInterval: PATIENCE_MS / 4, keepAlive: true });
  const webSockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    autoPong: false,
    maxPayload: MAX_WEBSOCKET_MESSAGE_BYTES,
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.headersTimeout = server.timeout = PATIENCE_MS;
  server.on("request", (message, response) => serve(options, message, response));
  server.on("checkContinue", (message, response) => serve(options, message, response));
  server.on("upgrade", (message, socket, head) => {
    socket.on("error", () => socket.destroy());
    const outcome = options.onUpgrade(requestOf(message));
    if (typeof outcome !== "function") return refuseUpgrade(outcome, message);
    webSockets.handleUpgrade(message, socket, head, (opened) => {
      outcome(new WebSocketStream(opened));
    });
  });
  return server;
}

/** HTTP on `node:http`, and WebSockets on `ws`. */
export class NodeHttp implements Http {
  constructor(
    private readonly options: BindOptions = {},
    readonly page?: () => Uint8Array,
  ) {}

  listen(options: HttpListenOptions): Listener {
    const { service, port = DEFAULT_PORT } = options;
    const server = createHttpServer(options);
    startListening(server, "http", { service, port }, this.options);
    return { close: () => server.close().closeAllConnections() };
  }

  listenOnce(address: string | undefined, onConnect: (stream: Stream) => void): OneTimeListener {
    let port = 0;
    const onOpening = (endpoint: Promise<OpenEndpoint>): void => {
      // Without a port nobody can connect, and the caller gives up in time.
      endpoint.then((open) => (port = open.port ?? 0)).catch(() => undefined);
    };
    const listener = new NodeTcp({ bind: this.options.bind, onOpening }).listen({
      service: "stream",
      port: 0,
      onConnect(stream, from) {
        if (from !== address) return stream.close();
        listener.close();
        onConnect(stream);
      },
    });
    return {
      get port() {
        return port;
      },
      close: () => listener.close(),
    };
  }
}
