import { request } from "node:http";
import { isIPv6 } from "node:net";
import { isObject, type JsonValue, parsePlainJson } from "../../../src/webxi/codec/json/plain.ts";
import { HTTP_PORT } from "../../../src/webxi/service/announcement.ts";
import { PROTOCOL_VERSION } from "../../../src/webxi/service/rest/reply.ts";

const DEFAULT_TIMEOUT_MS = 5000;
const MAX_REPLY_BYTES = 256 << 20;

/** Where a WebXi device is, and how to talk to it. */
export interface WebXiClientOptions {
  /** A name or an address. */
  readonly host: string;
  /** 80 unless given. */
  readonly port?: number;
  /** Sent in the URL of each request, unencrypted. */
  readonly password?: string;
  /** How long the device may stay silent during a request: 5,000 ms unless given. */
  readonly timeout?: number;
}

/** A request that failed. `status` is the device's HTTP status, if it answered. */
export class WebXiError extends Error {
  constructor(
    message: string,
    readonly status?: number,
    /** For a PUT, the node that was refused, and whether other nodes had changed by then. */
    readonly uri?: string,
    readonly partial = false,
  ) {
    super(message);
  }
}

export type Keywords = readonly (readonly [name: string, value?: string])[];

export interface Answer {
  readonly status: number;
  readonly body: Buffer;
}

export function jsonOf({ body }: Answer): JsonValue | undefined {
  try {
    return body.length === 0 ? undefined : parsePlainJson(body.toString());
  } catch {
    throw new WebXiError("The answer is not JSON. The node may be a file.");
  }
}

function refusalOf({ status, body }: Answer): WebXiError {
  let details: JsonValue = null;
  try {
    details = parsePlainJson(body.toString());
  } catch {
    // §4.8.2: a refusal need not have a body.
  }
  const { Error: text, URI: uri, Partial: partial } = isObject(details) ? details : ({} as never);
  const reason = typeof text === "string" ? text : "It gave no reason.";
  const node = typeof uri === "string" ? uri : undefined;
  const message = `The device refused ${node ?? "the request"} with ${status}: ${reason}`;
  return new WebXiError(message, status, node, partial === true);
}

/** Sends requests, with the headers and the keyword that each needs. */
export class Transport {
  readonly host: string;
  readonly port: number;
  readonly timeout: number;
  readonly authority: string;

  constructor(private readonly options: WebXiClientOptions) {
    this.host = options.host;
    this.port = options.port ?? HTTP_PORT;
    this.timeout = options.timeout ?? DEFAULT_TIMEOUT_MS;
    this.authority = `${isIPv6(this.host) ? `[${this.host}]` : this.host}:${this.port}`;
  }

  /** `path` may leave out `/WebXi`. */
  targetOf(path: string, keywords: Keywords = []): string {
    const names = path.split("/").filter((name) => name !== "");
    if (names[0]?.toLowerCase() !== "webxi") names.unshift("WebXi");
    return this.targetAt(names, keywords);
  }

  /** For the routes beside `/WebXi` too. */
  targetAt(names: readonly string[], keywords: Keywords = []): string {
    const { password } = this.options;
    const all: Keywords = password === undefined ? keywords : [...keywords, ["Password", password]];
    const query = all
      .map(([name, value]) => (value === undefined ? name : `${name}=${encodeURIComponent(value)}`))
      .join("&");
    return `/${names.map(encodeURIComponent).join("/")}${query && "?"}${query}`;
  }

  /** Names the cause and not the URL, which may hold the password. */
  unreachable(error: Error): WebXiError {
    if (error instanceof WebXiError) return error;
    const cause = (error as NodeJS.ErrnoException).code ?? error.message;
    return new WebXiError(`No answer from ${this.authority} (${cause}). Check address and port.`);
  }

  async send(method: string, target: string, body?: string | Uint8Array): Promise<Answer> {
    const answer = await this.exchange(method, target, body).catch((error: Error) => {
      throw this.unreachable(error);
    });
    if (answer.status >= 300) throw refusalOf(answer);
    return answer;
  }

  private exchange(method: string, path: string, body?: string | Uint8Array): Promise<Answer> {
    const { host, port, timeout } = this;
    const headers = {
      "X-WebXi-Version": PROTOCOL_VERSION,
      "Cache-Control": "no-cache",
      "Content-Type": body instanceof Uint8Array ? "application/octet-stream" : "application/json",
    };
    return new Promise((resolve, reject) => {
      const outgoing = request({ host, port, method, path, headers, timeout, agent: false });
      outgoing.on("error", reject).on("timeout", () => outgoing.destroy(new Error("timed out")));
      outgoing.on("response", (incoming) => {
        const pieces: Buffer[] = [];
        let size = 0;
        incoming.on("error", reject).on("data", (piece: Buffer) => {
          size += piece.length;
          if (size <= MAX_REPLY_BYTES) pieces.push(piece);
          else incoming.destroy(new WebXiError(`The answer exceeds ${MAX_REPLY_BYTES} bytes.`));
        });
        incoming.on("end", () => {
          resolve({ status: incoming.statusCode ?? 0, body: Buffer.concat(pieces) });
        });
      });
      outgoing.end(body);
    });
  }
}
