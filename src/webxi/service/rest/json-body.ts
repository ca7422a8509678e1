import { copy } from "../../../bytes/kernels/copy.ts";
import { decodeUtf8, isUtf8 } from "../../../bytes/utf8.ts";
import { NO_BYTES } from "../../../bytes/value.ts";
import type { HttpReply } from "../../../ports/http.ts";
import { type Json, parseJson } from "../../codec/json/parse.ts";
import type { Limits } from "../../engine/plan/limits.ts";
import { Code, refuse } from "./refusal.ts";
import type { Upload } from "./resource.ts";

/** Collects a request's body within the limits, and hands it over as JSON. */
export class JsonBody implements Upload {
  private bytes = NO_BYTES;
  private end = 0;

  constructor(
    private readonly limits: Limits,
    private readonly size: number | undefined,
    private readonly handle: (body: Json | undefined) => HttpReply,
  ) {
    this.requireRoom(size ?? 0);
  }

  write(bytes: Uint8Array, start: number, end: number): void {
    this.requireRoom(this.end + end - start);
    if (this.end === 0) this.bytes = new Uint8Array(this.size ?? this.limits.requestBytes);
    this.end = copy(bytes, start, end, this.bytes, this.end);
  }

  finish(): HttpReply {
    return this.handle(this.end === 0 ? undefined : this.parse());
  }

  abort(): void {
    this.bytes = NO_BYTES;
  }

  private requireRoom(size: number): void {
    const { requestBytes } = this.limits;
    if (size <= requestBytes) return;
    refuse(Code.contentTooLarge, `The body has more than ${requestBytes} bytes. Send less.`);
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
