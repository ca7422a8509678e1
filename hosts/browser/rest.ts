import { isObject, type JsonValue, parsePlainJson } from "../../src/webxi/codec/json/plain.ts";
import { stringifyJson } from "../../src/webxi/codec/json/plain.ts";

const TIMEOUT_MS = 8000;
const PASSWORD_KEY = "password";

export const UNAUTHORIZED = 401;
export const NOT_FOUND = 404;

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** The device's answer to a request that it would not carry out. */
export class Refused extends Error {
  constructor(
    readonly status: number,
    message: string,
    /** Of a PUT with several values, the one that it stopped at. */
    readonly path?: string,
  ) {
    super(message);
  }
}

export function isRefusal(error: unknown, status: number): boolean {
  return error instanceof Refused && error.status === status;
}

/** What to tell the user of a request that failed. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Refused)) return "The device did not answer.";
  return error.message.replace(/ See the .*metadata\.$/, "");
}

/** Storage throws where a browser's settings forbid it, and the page then does without. */
export function remembered(area: () => Storage, key: string, value?: string): string | undefined {
  try {
    if (value !== undefined) area().setItem(key, value);
    return area().getItem(key) ?? undefined;
  } catch {
    return value;
  }
}

/** Requests to the device that served the page. The password lasts as long as the tab. */
export class Rest {
  private password = remembered(() => sessionStorage, PASSWORD_KEY);

  get hasPassword(): boolean {
    return this.password !== undefined;
  }

  usePassword(password: string): void {
    this.password = remembered(() => sessionStorage, PASSWORD_KEY, password);
  }

  /** Goes on with the box's new password, unless WebXi has one of its own, which still holds. */
  async followPassword(next: string): Promise<void> {
    const earlier = this.password;
    this.usePassword(next);
    await this.get("/WebXi/Device/TimeFamily").catch((error) => {
      if (earlier && isRefusal(error, UNAUTHORIZED)) this.usePassword(earlier);
    });
  }

  url(path: string, query = ""): URL {
    const url = new URL(path.split("/").map(encodeURIComponent).join("/"), location.href);
    url.search = query;
    if (this.password !== undefined) url.searchParams.append("Password", this.password);
    return url;
  }

  get(path: string, query?: string): Promise<JsonValue> {
    // Flags that other clients have set must not hide anything from the page.
    return this.send("GET", path, query && `${query}&Monitor`);
  }

  async send(method: string, path: string, query?: string, body?: JsonValue): Promise<JsonValue> {
    const text = body === undefined ? undefined : stringifyJson(body);
    return parsePlainJson((await this.transfer(method, path, query, text)) || "null");
  }

  /** Leaves both bodies as they are, as a file needs. */
  async transfer(method: string, path: string, query?: string, body?: BodyInit): Promise<string> {
    const stop = new AbortController();
    // A large tree from a small device may take its time, once it has begun.
    let timer = setTimeout(() => stop.abort(), TIMEOUT_MS);
    try {
      const response = await fetch(this.url(path, query), {
        method,
        body,
        cache: "no-store",
        signal: stop.signal,
      });
      clearTimeout(timer);
      timer = setTimeout(() => stop.abort(), 8 * TIMEOUT_MS);
      const text = await response.text();
      if (response.ok) return text;
      const json = parsePlainJson(text || "null");
      const { Error: message = "", URI } = (isObject(json) ? json : {}) as Record<string, string>;
      throw new Refused(response.status, message, URI);
    } finally {
      clearTimeout(timer);
    }
  }
}
