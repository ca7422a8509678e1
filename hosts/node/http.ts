import { createServer, type IncomingMessage, type Server, ServerResponse } from "node:http";
import { WebSocketServer } from "ws";
import type { Http, HttpListenOptions, HttpReply, HttpRequest } from "../../src/ports/http.ts";
import type { OneTimeListener } from "../../src/ports/http.ts";
import type { Listener, Stream } from "../../src/ports/stream.ts";
import type { BindOptions, OpenEndpoint } from "./endpoint.ts";
import { HttpPlaces } from "./http-places.ts";
import { NodeTcp, startListening } from "./tcp.ts";
import { WebSocketStream } from "./websocket-stream.ts";

const DEFAULT_PORT = 8080;
/** How long the rest of a refused body is read, so that its sender gets to see the refusal. */
const LINGER_MS = 1000;
const MAX_WEBSOCKET_MESSAGE_BYTES = 1 << 20;

function requestOf(message: IncomingMessage): HttpRequest {
  return {
    method: message.method ?? "",
    target: message.url ?? "",
    address: message.socket.remoteAddress,
    connection: message.socket,
    header: (name) => message.headers[name]?.toString(),
  };
}

function send(reply: HttpReply, response: ServerResponse, places: HttpPlaces): void {
  const { status, headers, body } = reply;
  const writePieces = (): void => {
    try {
      for (let piece = body.next(); !piece.done; piece = body.next()) {
        // The bytes are only lent.
        const bytes = Buffer.from(piece.value);
        places.sent(response.req.socket, bytes.length);
        if (!response.write(bytes)) return;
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
  places: HttpPlaces,
  message: IncomingMessage,
  response: ServerResponse,
): void {
  places.begin(message.socket, response);
  const exchange = options.onRequest(requestOf(message));
  let settled = false;
  const answer = (): void => {
    if (settled) return;
    settled = true;
    send(exchange.reply(), response, places);
    if (message.complete) return;
    const linger = setTimeout(() => message.complete || message.destroy(), LINGER_MS);
    linger.unref();
  };
  message.on("data", (bytes: Buffer) => {
    if (settled) return;
    places.received(message.socket, bytes.length);
    exchange.receive(bytes, 0, bytes.length);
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

function refuseUpgrade(refusal: HttpReply, message: IncomingMessage, places: HttpPlaces): void {
  const { socket } = message;
  const response = new ServerResponse(message);
  response.shouldKeepAlive = false;
  response.assignSocket(socket);
  response.on("finish", () => socket.destroySoon());
  send(refusal, response, places);
}

function createHttpServer(options: HttpListenOptions, places: HttpPlaces): Server {
  // Node's own deadline takes no account of a body's size, and would end a long upload.
  const server = createServer({ requestTimeout: 0, headersTimeout: 0, keepAlive: true });
  const webSockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    autoPong: false,
    maxPayload: MAX_WEBSOCKET_MESSAGE_BYTES,
  });
  server.on("connection", (socket) => places.admit(socket));
  server.on("request", (message, response) => serve(options, places, message, response));
  server.on("checkContinue", (message, response) => serve(options, places, message, response));
  server.on("upgrade", (message, socket, head) => {
    socket.on("error", () => socket.destroy());
    const outcome = options.onUpgrade(requestOf(message));
    if (typeof outcome !== "function") return refuseUpgrade(outcome, message, places);
    webSockets.handleUpgrade(message, socket, head, (opened) => {
      places.release(message.socket);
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
    const places = new HttpPlaces(options.clock);
    const server = createHttpServer(options, places);
    const unwatch = startListening(server, "http", { service, port }, this.options);
    return {
      close() {
        unwatch();
        server.close();
        places.close();
      },
    };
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
