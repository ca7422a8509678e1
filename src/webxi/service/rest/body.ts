import { copy } from "../../../bytes/kernels/copy.ts";
import { decodeUtf8, isUtf8 } from "../../../bytes/utf8.ts";
import { NO_BYTES } from "../../../bytes/value.ts";
import type { HttpReply } from "../../../ports/http.ts";
import { type Json, parseJson } from "../../codec/json/parse.ts";
import type { Limits } from "../../engine/plan/limits.ts";
import { Code, refuse } from "./refusal.ts";
import type { Upload } from "./resource.ts";

/** Collects a request's body, up to a limit. `size` is what the request says that it has. */
export abstract class Body implements Upload {
  protected bytes = NO_BYTES;
  protected end = 0;

  constructor(
    private readonly maxBytes: number,
    private readonly size: number | undefined,
  ) {
    this.requireRoom(size ?? 0);
  }

  write(bytes: Uint8Array, start: number, end: number): void {
    this.requireRoom(this.end + end - start);
    if (this.end === 0) this.bytes = new Uint8Array(this.size ?? this.maxBytes);
    this.end = copy(bytes, start, end, this.bytes, this.end);
  }

  abstract finish(): HttpReply;

  abort(): void {
    this.bytes = NO_BYTES;
  }

  private requireRoom(size: number): void {
    if (size <= this.maxBytes) return;
    refuse(Code.contentTooLarge, `The body has more than ${this.maxBytes} bytes. Send less.`);
  }
}

/** Hands a body over as JSON. */
export class JsonBody extends Body {
  constructor(
    private readonly limits: Limits,
    size: number | undefined,
    private readonly handle: (body: Json | undefined) => HttpReply,
  ) {
    super(limits.requestBytes, size);
  }

  finish(): HttpReply {
    return this.handle(this.end === 0 ? undefined : this.parse());
  }

  private parse(): Json {
    const { bytes, end, limits } = this;
    if (!isUtf8(bytes, 0, end)) refuse(Code.badRequest, "The body is not UTF-8.");
    try {
      const text = decodeUtf8(bytes, 0, end);
      return parseJson(text, { depth: limits.requestDepth, values: limits.requestValues });
    } catch (error) {
      return refuse(Code.badRequest, `${(error as Error).message}.`);
    }
  }
}
