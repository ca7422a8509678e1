import type { HttpReply } from "../../../src/ports/http.ts";
import { replyHead, type RequestHead } from "./head.ts";

/** What the engine does far faster than portable code, and what only the board can do. */
export interface Natives {
  utf8(text: string): Uint8Array;
  sha1Base64(text: string): string;
  countRefusal?(): void;
}

/** A reply as it goes on the wire: its head, then its body, in chunks if its length is unknown. */
export class ReplyPieces {
  private head: string | undefined;
  private body: HttpReply["body"] | undefined;
  private readonly inChunks: boolean;

  /** `request` is undefined if what came was no request. */
  constructor(
    private readonly natives: Natives,
    { status, headers, body }: HttpReply,
    request: RequestHead | undefined,
  ) {
    const bodiless = request?.method === "HEAD" || status < 200;
    const sized = bodiless || headers["content-length"] !== undefined;
    this.inChunks = !sized && request?.takesChunks === true;
    const framing = this.inChunks ? { "transfer-encoding": "chunked" } : undefined;
    this.head = replyHead({ status, headers: { connection: "close", ...headers, ...framing } });
    this.body = body;
    if (bodiless) this.close();
  }

  /** Undefined after the last piece. */
  next(): Uint8Array | undefined {
    const { natives, head } = this;
    this.head = undefined;
    if (head !== undefined) return natives.utf8(head);
    while (this.body) {
      const { done, value } = this.body.next();
      if (done) break;
      const bytes = typeof value === "string" ? natives.utf8(value) : value;
      if (bytes.length > 0) return this.inChunks ? this.chunk(bytes) : bytes;
    }
    const last = this.body && this.inChunks ? this.chunk(new Uint8Array(0)) : undefined;
    this.body = undefined;
    return last;
  }

  /** Lets go of a body that has not been sent to its end. */
  close(): void {
    this.body?.return?.();
    this.body = undefined;
  }

  private chunk(bytes: Uint8Array): Uint8Array {
    const size = this.natives.utf8(`${bytes.length.toString(16)}\r\n`);
    const lineBreak = size.subarray(-2);
    const chunk = new Uint8Array(size.length + bytes.length + lineBreak.length);
    chunk.set(size);
    chunk.set(bytes, size.length);
    chunk.set(lineBreak, size.length + bytes.length);
    return chunk;
  }
}
