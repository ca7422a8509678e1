import { NO_BYTES } from "../../../src/bytes/value.ts";
import type { HttpExchange, HttpListenOptions, HttpReply } from "../../../src/ports/http.ts";
import type { MessageStream } from "../../../src/ports/http.ts";
import { HttpPlace } from "../../../src/ports/http-place.ts";
import type { Stream } from "../../../src/ports/stream.ts";
import { replyHead, RequestHead } from "./head.ts";
import { type Natives, ReplyPieces } from "./reply-pieces.ts";
import { WebSocketFrames } from "./websocket.ts";

const MAX_HEAD_BYTES = 2560;
/** Each byte of a piece takes a slot of the stack on its way into a string. */
const HEAD_PIECE_BYTES = 64;
const BODY_PIECE_BYTES = 256;
const HEAD_END = "\r\n\r\n";
/** How long the rest of a refused request is read, so that its sender gets to see the refusal. */
const LINGER_MS = 1000;
/** The deadline of a connection that has closed, or has become a WebSocket. */
const ENDED = -1;
const WEBSOCKET_GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";

export interface ServerContext {
  readonly natives: Natives;
  readonly options: HttpListenOptions;
}

function bareReply(status: number, headers: HttpReply["headers"]): HttpReply {
  return { status, headers, body: [].values() };
}

/** One request and its reply. The connection then closes, or goes on as a WebSocket. */
export class HttpConnection extends HttpPlace {
  /** What has arrived of the head, until it is whole. */
  private text: string | undefined = "";
  /** Kept only until the reply begins. */
  private head: RequestHead | undefined = undefined;
  private exchange: HttpExchange | undefined = undefined;
  /** What is still to come of the body. Infinite if its end cannot be known. */
  private unread = 0;
  private pieces: ReplyPieces | undefined = undefined;
  private piece = NO_BYTES;
  private written = 0;
  private onUpgraded: ((socket: MessageStream) => void) | undefined = undefined;

  constructor(
    private readonly context: ServerContext,
    private readonly stream: Stream,
    address: string,
  ) {
    super(address, context.options.clock.now());
  }

  get ended(): boolean {
    return this.deadline === ENDED;
  }

  get idle(): boolean {
    return this.text !== undefined;
  }

  serve(): void {
    try {
      if (this.idle) this.readHead();
      if (!this.idle) this.readBody();
      this.writeReply();
    } catch {
      this.close();
    }
    if (this.stream.closed) this.close();
  }

  close(): void {
    if (this.ended) return;
    this.deadline = ENDED;
    this.stream.close();
    this.exchange?.abort();
    this.pieces?.close();
  }

  private readHead(): void {
    const scratch = new Uint8Array(HEAD_PIECE_BYTES);
    while (this.text !== undefined) {
      const count = this.stream.read(scratch, 0, HEAD_PIECE_BYTES);
      if (count === 0) return;
      const text = this.text + String.fromCharCode(...scratch.subarray(0, count));
      const end = text.indexOf(HEAD_END, this.text.length - HEAD_END.length);
      const bodyStart = end + HEAD_END.length - this.text.length;
      this.text = end < 0 && text.length <= MAX_HEAD_BYTES ? text : undefined;
      if (this.text !== undefined) continue;
      if (end < 0) return this.refuse(431);
      this.head = RequestHead.parse(text.slice(0, end + 2), this.address);
      if (!this.head) return this.refuse(400);
      this.begin(this.head);
      this.takeBody(scratch, bodyStart, count);
    }
  }

  private begin(head: RequestHead): void {
    if (head.header("upgrade")?.toLowerCase() === "websocket") return this.upgrade(head);
    if (head.header("transfer-encoding") !== undefined) return this.refuse(411);
    const length = head.header("content-length") ?? "0";
    if (!new RegExp("^\\d{1,15}$").test(length)) return this.refuse(400);
    this.unread = Number(length);
    this.exchange = this.context.options.onRequest(head);
    if (this.exchange.wantsBody && head.header("expect") !== undefined) {
      this.piece = this.context.natives.utf8(replyHead({ status: 100, headers: {} }));
    }
  }

  private upgrade(head: RequestHead): void {
    const key = head.header("sec-websocket-key");
    if (!key || head.header("sec-websocket-version") !== "13") return this.refuse(400);
    const outcome = this.context.options.onUpgrade(head);
    if (typeof outcome !== "function") return this.send(outcome);
    const headers = {
      connection: "Upgrade",
      upgrade: "websocket",
      "sec-websocket-accept": this.context.natives.sha1Base64(key + WEBSOCKET_GUID),
    };
    this.send(bareReply(101, headers));
    this.onUpgraded = outcome;
  }

  private readBody(): void {
    const scratch = this.unread > 0 ? new Uint8Array(BODY_PIECE_BYTES) : NO_BYTES;
    while (this.unread > 0) {
      const count = this.stream.read(scratch, 0, scratch.length);
      if (count === 0) return;
      this.takeBody(scratch, 0, count);
    }
  }

  private takeBody(bytes: Uint8Array, start: number, end: number): void {
    const { exchange } = this;
    const count = Math.min(end - start, this.unread);
    this.unread -= count;
    if (!exchange) return;
    this.credit(count);
    if (count > 0 && exchange.wantsBody) exchange.receive(bytes, start, start + count);
    if (this.unread > 0 && exchange.wantsBody) return;
    this.exchange = undefined;
    this.send(exchange.reply());
  }

  private refuse(status: number): void {
    this.unread = Infinity;
    this.send(bareReply(status, { "content-length": "0" }));
  }

  private send(reply: HttpReply): void {
    this.pieces = new ReplyPieces(this.context.natives, reply, this.head);
    this.head = undefined;
  }

  private writeReply(): void {
    while (!this.ended) {
      const { piece } = this;
      if (this.written < piece.length) {
        const count = this.stream.write(piece, this.written, piece.length);
        if (count === 0) return;
        this.written += count;
        this.credit(count);
        continue;
      }
      if (!this.pieces) return;
      const next = this.pieces.next();
      if (!next) return this.finish();
      this.piece = next;
      this.written = 0;
    }
  }

  private finish(): void {
    if (this.onUpgraded) {
      this.deadline = ENDED;
      this.onUpgraded(new WebSocketFrames(this.stream));
    } else if (this.unread === 0) {
      this.close();
    } else {
      this.deadline = Math.min(this.deadline, this.context.options.clock.now() + LINGER_MS);
    }
  }

  private credit(bytes: number): void {
    if (!this.ended) this.moved(bytes, this.context.options.clock.now());
  }
}
