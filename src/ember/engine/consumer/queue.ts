import { NEVER } from "../../../ports/clock.ts";
import { MAX_OID_NUMBER_BYTES } from "../../codec/ber/writer.ts";
import type { GlowWriter } from "../../codec/glow/writer.ts";
import { Pace } from "./pace.ts";
import type { Report } from "./report.ts";
import { AT_ONCE, Outcome, type Request, Stage, type Timing } from "./request.ts";

const MAX_TICKET = 0x7fffffff;

/** The containers around a request, and a number in it. */
const ENVELOPE_BYTES = 128;

export interface QueueLimits extends Timing {
  readonly maxDepth: number;
  readonly maxValueBytes: number;
  readonly maxUnanswered: number;
}

export function maxRequestBytes({ maxDepth, maxValueBytes }: QueueLimits): number {
  return ENVELOPE_BYTES + MAX_OID_NUMBER_BYTES * maxDepth + maxValueBytes;
}

/** The pending requests of a consumer, linked in the order of their submission. */
export class Queue {
  private first: Request | undefined = undefined;
  private last: Request | undefined = undefined;
  /** Those before this one have been sent. */
  private unsent: Request | undefined = undefined;
  private ticket = 0;
  private readonly pace: Pace;

  constructor(
    private readonly limits: QueueLimits,
    private readonly counters: { timeouts: number; slips: number },
  ) {
    this.pace = new Pace(limits);
  }

  add(request: Request): void {
    this.remove(request);
    request.stage = Stage.queued;
    if (this.last) this.last.next = request;
    else this.first = request;
    this.last = request;
    this.unsent ??= request;
  }

  remove(request: Request): void {
    if (request.stage === Stage.idle) return;
    let before: Request | undefined;
    for (let each = this.first; each !== request; each = each.next) {
      if (!each) return;
      before = each;
    }
    if (before) before.next = request.next;
    else this.first = request.next;
    if (this.last === request) this.last = before;
    if (this.unsent === request) this.unsent = request.next;
    request.next = undefined;
    request.stage = Stage.idle;
  }

  /** Writes the next message that is due. Returns false if there is nothing to do. */
  writeNext(writer: GlowWriter, now: number): boolean {
    let room = this.limits.maxUnanswered;
    let repeated: Request | undefined;
    for (let each = this.first; each && each !== this.unsent; each = each.next) {
      if (each.probeAt <= now) {
        each.probeAt = NEVER;
        if (each.stage === Stage.sent) each.stage = Stage.probed;
        each.writeProbe(writer);
        writer.endMessage();
        return true;
      }
      if (each.repeatAt <= now) repeated ??= each;
      // Silent nodes come in crowds, so each makes room for two requests, and their waits overlap.
      if (each.stage === Stage.sent) room--;
      else if (each.stage === Stage.probed && each.isRepeatable) room++;
    }
    if (now < this.pace.freeAt) return false;
    if (repeated) return this.repeat(repeated, writer, now);
    const request = this.unsent;
    if (!request || room <= 0) return false;
    this.unsent = request.next;
    this.send(request, writer, now);
    return true;
  }

  hear(report: Report, now: number): void {
    let answering = false;
    for (let each = this.first; each && each !== this.unsent; each = each.next) {
      const timing = each.timing ?? this.limits;
      const isWaiting = each.stage !== Stage.answered;
      // A provider that is still answering an earlier request has not come to this one yet.
      if (answering && isWaiting) {
        each.deadline = now + timing.timeout;
        if (each.probeAt !== NEVER) each.probeAt = now + timing.patience;
        if (each.repeatAt !== NEVER && each.tries > 0) {
          each.repeatAt = this.pace.repeatAt(now, timing);
        }
      }
      if (!each.hear(report, now, timing)) continue;
      answering = true;
      if (isWaiting && each.isRepeatable) this.learnFrom(each, now);
    }
    if (answering) this.pace.heard(now);
  }

  /**
   * Ends the requests whose time has come by `now`. While input is arriving, one that has part of
   * its answer waits on, since the input may be the rest.
   */
  expire(now: number, receiving: boolean): void {
    let each = this.first;
    while (each && each !== this.unsent) {
      if (this.endOf(each, receiving) <= now) {
        if (each.outcome === Outcome.timedOut) this.counters.timeouts++;
        this.remove(each);
        each.listener.onDone(each);
        each = this.first;
      } else {
        each = each.next;
      }
    }
  }

  /** When `expire` is next needed, or with `writable` also `writeNext`. */
  deadline(now: number, receiving: boolean, writable: boolean): number {
    const { freeAt } = this.pace;
    let endAt = NEVER;
    let writeAt = this.unsent && freeAt > now ? freeAt : NEVER;
    for (let each = this.first; each && each !== this.unsent; each = each.next) {
      endAt = Math.min(endAt, this.endOf(each, receiving));
      writeAt = Math.min(writeAt, each.probeAt, Math.max(each.repeatAt, freeAt));
    }
    return writable ? Math.min(endAt, writeAt) : endAt;
  }

  /** Ends every request. */
  abandon(): void {
    this.pace.reset();
    for (let request = this.first; request; request = this.first) {
      this.remove(request);
      request.outcome = Outcome.disconnected;
      request.listener.onDone(request);
    }
  }

  /** Takes the measure of the provider from an answer that has just begun. */
  private learnFrom({ tries, sentAt }: Request, now: number): void {
    if (tries < 2) return this.pace.answered(sentAt, now);
    this.counters.slips++;
    if (!this.pace.slowDown(sentAt, now)) return;
    // That the others were not answered at the old pace says nothing about them.
    for (let each = this.first; each && each !== this.unsent; each = each.next) {
      if (each.stage === Stage.answered || !each.isRepeatable) continue;
      each.tries = 0;
      each.repeatAt = now;
    }
  }

  private endOf({ stage, deadline, timing, repeatAt }: Request, receiving: boolean): number {
    if (repeatAt !== NEVER && this.pace.isOneAtATime) return NEVER;
    const waitsOn = receiving && stage === Stage.answered;
    return waitsOn ? deadline + (timing ?? this.limits).timeout : deadline;
  }

  private send(request: Request, writer: GlowWriter, now: number): void {
    const { limits } = this;
    const timing = request.timing ?? limits;
    const fits = request.size <= limits.maxValueBytes && request.depth <= limits.maxDepth;
    request.stage = Stage.sent;
    request.outcome = fits ? Outcome.timedOut : Outcome.tooLong;
    request.deadline = fits ? now + timing.timeout : AT_ONCE;
    request.probeAt = request.repeatAt = NEVER;
    request.tries = 0;
    if (fits) this.write(request, writer, now);
  }

  private repeat(request: Request, writer: GlowWriter, now: number): true {
    if (this.pace.isOneAtATime) request.deadline = now + (request.timing ?? this.limits).timeout;
    this.write(request, writer, now);
    return true;
  }

  private write(request: Request, writer: GlowWriter, now: number): void {
    const timing = request.timing ?? this.limits;
    const mayRepeat = request.isRepeatable && request.tries === 0;
    request.repeatAt = mayRepeat ? this.pace.repeatAt(now, timing) : NEVER;
    request.tries++;
    request.sentAt = now;
    this.pace.sent(now);
    this.ticket = (this.ticket % MAX_TICKET) + 1;
    request.write(writer, now, timing, this.ticket);
    writer.endMessage();
  }
}
