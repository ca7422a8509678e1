// `/log`: the host's recent log, and a way to wait for more of it.

import type { Alarm } from "../../../ports/clock.ts";
import type { HttpReply, MessageStream } from "../../../ports/http.ts";
import type { RecentLog } from "../../../ports/log.ts";
import type { Site } from "../site.ts";
import { Code, refuse } from "./refusal.ts";
import { JSON_TYPE, reply } from "./reply.ts";
import type { Target } from "./target.ts";

const PIECE_LENGTH = 480;
/** A board's log is written from C and from other tasks, so it cannot call back. */
const LOOK_MS = 200;
/** A client pings, so one that is silent for this long has gone. */
const SILENCE_MS = 30_000;

function logOf({ host }: Site): RecentLog {
  return host.log ?? refuse(Code.notFound, "This device's host keeps no log.");
}

function afterOf(target: Target): number | undefined {
  const text = target.get("After");
  if (text === undefined) return undefined;
  const after = Number(text);
  if (text !== "" && Number.isSafeInteger(after) && after >= 0) return after;
  return refuse(Code.badRequest, "After takes the number that the last answer gave as next.");
}

/** The answer in pieces. `missed` comes last, since lines can be lost while a client dawdles. */
class LogPieces implements IterableIterator<string> {
  private readonly end: number;
  private number: number;
  private missed: boolean;
  private opening: string | undefined;
  private comma = "";

  constructor(
    private readonly log: RecentLog,
    after: number | undefined,
  ) {
    const { first, next, run } = log;
    // A number that is yet to come is from before a restart, so all is new to that client.
    const wanted = after === undefined || after > next ? first : after;
    this.number = Math.max(wanted, first);
    this.missed = wanted < first;
    this.end = next;
    this.opening = `{"run":${run},"next":${next},"lines":[`;
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<string> {
    let text = this.opening;
    if (text === undefined) return { done: true, value: undefined };
    while (this.number < this.end && text.length < PIECE_LENGTH) {
      const line = this.log.line(this.number++);
      this.missed ||= !line;
      if (!line) continue;
      text += this.comma + JSON.stringify(line);
      this.comma = ",";
    }
    const isLast = this.number === this.end;
    this.opening = isLast ? undefined : "";
    return { value: isLast ? `${text}],"missed":${this.missed}}` : text };
  }
}

export function logReply(site: Site, target: Target): HttpReply {
  return reply(Code.ok, JSON_TYPE, new LogPieces(logOf(site), afterOf(target)));
}

/**
 * A WebSocket that carries nothing, and closes when the log has more. Unlike asking again and
 * again, waiting so makes no garbage. It borrows the connection of a stream that is not in use.
 */
export class LogWatch {
  private readonly alarm: Alarm;
  private readonly scratch = new Uint8Array(16);
  private heardAt = 0;

  constructor(
    private readonly site: Site,
    private readonly socket: MessageStream,
    private readonly after: number,
  ) {
    this.alarm = site.host.clock.alarm(this.look.bind(this));
    socket.watch(this.hear.bind(this));
    this.hear();
    this.alarm.set(0);
  }

  close(): void {
    this.site.logWatch = undefined;
    this.alarm.close();
    this.socket.close();
  }

  /** Reading is what answers a ping. */
  private hear(): void {
    const { socket, scratch } = this;
    this.heardAt = this.site.host.clock.now();
    while (socket.read(scratch, 0, scratch.length) > 0);
  }

  private look(): void {
    const { site } = this;
    const now = site.host.clock.now();
    const isGone = this.socket.closed || now - this.heardAt >= SILENCE_MS;
    if (isGone || logOf(site).next !== this.after || !hasSpareStream(site)) this.close();
    else this.alarm.set(now + LOOK_MS);
  }
}

function hasSpareStream({ hub }: Site): boolean {
  return hub.streams.includes(undefined);
}

/** Takes a request for a WebSocket at `/log`. */
export function watchLog(site: Site, target: Target): (socket: MessageStream) => void {
  const { next } = logOf(site);
  const after = afterOf(target) ?? next;
  if (site.logWatch || !hasSpareStream(site)) {
    refuse(Code.unavailable, "There is no room to wait for the log. Ask for it with GET.");
  }
  return (socket) => {
    site.logWatch?.close();
    site.logWatch = new LogWatch(site, socket, after);
  };
}
