// Follows a box's `/log`, through its restarts.

import { setTimeout as sleep } from "node:timers/promises";
import { WebSocket } from "ws";
import { type Keywords, type Transport, WebXiError } from "../../hosts/node/webxi/transport.ts";
import type { LogLine } from "../../src/ports/log.ts";

/** Between requests while lines keep coming, so that a busy log is fetched in batches. */
const BATCH_MS = 250;
/** Between requests to a box that is away, or has no room for a WebSocket. */
const POLL_MS = 1000;
/** A box that has refused a WebSocket is not asked for one again for this long. */
const REFUSAL_MS = 30_000;
/** A box that has restarted answers a ping by resetting the connection. */
const PING_MS = 2000;

const NOT_FOUND = 404;
/** Too many wrong passwords from others, or a box that is busy. */
const PASSING = [undefined, 429, 503];

interface Page {
  readonly run: unknown;
  readonly next: number;
  readonly missed: boolean;
  readonly lines: readonly LogLine[];
}

export interface LogListener {
  onLine(line: LogLine, run: unknown): void;
  onNotice(text: string): void;
}

function isLine(line: Partial<LogLine> | null): boolean {
  return typeof line?.time === "number" && typeof line.text === "string";
}

function pageIn(body: Buffer): Page | undefined {
  try {
    const page = JSON.parse(body.toString()) as Page;
    return Number.isSafeInteger(page.next) && page.lines.every(isLine) ? page : undefined;
  } catch {
    return undefined;
  }
}

/**
 * A board's log outlasts a crash, so a new run may begin with lines that have been shown. It does
 * if the last of those still has its number, and the uptime falls after it.
 */
function unseenIn({ lines, next }: Page, seen: number, last: LogLine | undefined): LogLine[] {
  const at = seen - 1 - (next - lines.length);
  const rest = lines.slice(at + 1);
  const isKept = last && lines[at]?.time === last.time && lines[at].text === last.text;
  return isKept && rest.some(({ time }) => time < last.time) ? rest : [...lines];
}

export class LogFollower {
  private run: unknown;
  private next = 0;
  private last: LogLine | undefined;
  private isAway = false;
  private refusedAt = -Infinity;

  constructor(
    private readonly transport: Transport,
    private readonly listener: LogListener,
    private readonly signal: AbortSignal,
  ) {}

  /** Tells of all that the box has kept. Rejects if the box cannot be reached. */
  async begin(): Promise<void> {
    const page = await this.fetch([]);
    this.take(page, page.lines);
  }

  /** Goes on until the signal. Rejects only if asking again is of no use. */
  async follow(): Promise<void> {
    const { signal } = this;
    while (!signal.aborted) {
      const mayWait = !this.isAway && performance.now() - this.refusedAt >= REFUSAL_MS;
      if (mayWait) await this.waitForMore();
      await sleep(mayWait ? BATCH_MS : POLL_MS, undefined, { signal }).catch(() => undefined);
      if (!signal.aborted) await this.catchUp().catch((error) => this.survive(error));
    }
  }

  private async catchUp(): Promise<void> {
    const page = await this.fetch([["After", String(this.next)]]);
    if (page.run === this.run) {
      if (this.isAway) this.listener.onNotice("The box answers again.");
      if (page.missed) this.listener.onNotice("Lines are missing here: the box overwrote them.");
      return this.take(page, page.lines);
    }
    const whole = await this.fetch([]);
    this.listener.onNotice("The box has restarted.");
    this.take(whole, unseenIn(whole, this.next, this.last));
  }

  private take({ run, next }: Page, lines: readonly LogLine[]): void {
    this.run = run;
    this.next = next;
    this.last = lines.at(-1) ?? this.last;
    this.isAway = false;
    for (const line of lines) this.listener.onLine(line, run);
  }

  private survive(error: unknown): void {
    if (!(error instanceof WebXiError) || !PASSING.includes(error.status)) throw error;
    if (!this.isAway) this.listener.onNotice("The box does not answer. Waiting for it.");
    this.isAway = true;
  }

  private async fetch(keywords: Keywords): Promise<Page> {
    const { transport } = this;
    const answer = await transport
      .send("GET", transport.targetAt(["log"], keywords))
      .catch((error: WebXiError) => {
        if (error.status !== NOT_FOUND) throw error;
      });
    const page = answer && pageIn(answer.body);
    if (page) return page;
    throw new Error(`${transport.authority} has no log. Check the port, or update its firmware.`);
  }

  /** The box closes this WebSocket when it has more. Waiting on it makes no garbage there. */
  private waitForMore(): Promise<void> {
    const { transport, signal } = this;
    const target = transport.targetAt(["log"], [["After", String(this.next)]]);
    const socket = new WebSocket(`ws://${transport.authority}${target}`, {
      handshakeTimeout: transport.timeout,
      maxPayload: 1,
    });
    const end = (): void => socket.terminate();
    const silence = setTimeout(end, PING_MS + transport.timeout);
    const pings = setInterval(() => socket.readyState === socket.OPEN && socket.ping(), PING_MS);
    signal.addEventListener("abort", end);
    socket.on("error", end).on("pong", () => silence.refresh());
    socket.on("unexpected-response", () => {
      this.refusedAt = performance.now();
      end();
    });
    return new Promise((resolve) => {
      socket.on("close", () => {
        clearTimeout(silence);
        clearInterval(pings);
        signal.removeEventListener("abort", end);
        resolve();
      });
    });
  }
}
