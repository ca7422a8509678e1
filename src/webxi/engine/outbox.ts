import { copy } from "../../bytes/kernels/copy.ts";
import type { MessageStream } from "../../ports/http.ts";
import type { Stream } from "../../ports/stream.ts";
import { Header } from "../codec/format.ts";
import { readUnsigned } from "../codec/layout.ts";
import type { MessageWriter } from "../codec/writer.ts";

/** A WebSocket or a plain socket. */
export type Connection = Stream & Partial<MessageStream>;

/** Whole messages on their way to one client. */
export class Outbox {
  private start = 0;
  private end = 0;
  /** What remains of the message that the connection has begun to take. */
  private unsent = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get empty(): boolean {
    return this.start === this.end;
  }

  /** Points `writer` at the free room. */
  lend(writer: MessageWriter): MessageWriter {
    const { bytes } = this;
    if (this.start > 0) this.end = copy(bytes, this.start, this.end, bytes, 0);
    this.start = 0;
    return writer.into(bytes, this.end, bytes.length);
  }

  /** Ends the writer's message and keeps it. Returns false if it did not fit. */
  keep(writer: MessageWriter): boolean {
    const end = writer.end();
    if (end >= 0) this.end = end;
    return end >= 0;
  }

  /** Sends as much as the connection takes, and returns how many messages that completed. */
  flush(connection: Connection): number {
    const { bytes } = this;
    let messages = 0;
    while (this.start < this.end) {
      if (this.unsent === 0) {
        this.unsent = Header.content + readUnsigned(bytes, this.start + Header.contentLength, 4);
        connection.beginMessage?.(this.unsent);
      }
      const taken = connection.write(bytes, this.start, this.start + this.unsent);
      this.start += taken;
      this.unsent -= taken;
      if (this.unsent > 0) break;
      messages++;
    }
    return messages;
  }
}
