import type { HttpReply, HttpRequest } from "../../../src/ports/http.ts";

const REQUEST_LINE = "^([A-Z]+) (/[!-~]*) HTTP/1\\.([01])\r\n";

const REASONS: Readonly<Record<number, string | undefined>> = Object.freeze({
  100: "Continue",
  101: "Switching Protocols",
  200: "OK",
  201: "Created",
  202: "Accepted",
});

/** A request's head. It stays one string, since a table of a peer's headers could fill the heap. */
export class RequestHead implements HttpRequest {
  private constructor(
    readonly method: string,
    readonly target: string,
    readonly address: string,
    /** HTTP/1.0 has no chunks. */
    readonly takesChunks: boolean,
    private readonly text: string,
  ) {}

  /** `text` ends with the line break of its last header. Undefined if it is no request. */
  static parse(text: string, address: string): RequestHead | undefined {
    const line = new RegExp(REQUEST_LINE).exec(text);
    return line ? new RequestHead(line[1], line[2], address, line[3] === "1", text) : undefined;
  }

  header(name: string): string | undefined {
    return new RegExp(`\r\n${name}:([^\r]*)`, "i").exec(this.text)?.[1].trim();
  }
}

export function replyHead({ status, headers }: Omit<HttpReply, "body">): string {
  const lines = Object.keys(headers).map((name) => `${name}: ${headers[name]}\r\n`);
  return `HTTP/1.1 ${status} ${REASONS[status] ?? "Error"}\r\n${lines.join("")}\r\n`;
}
