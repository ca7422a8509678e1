import { NEVER } from "../../../ports/clock.ts";
import { MAX_OID_NUMBER_BYTES } from "../../codec/ber/writer.ts";
import type { GlowWriter } from "../../codec/glow/writer.ts";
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

  constructor(
    private readonly limits: QueueLimits,
    private readonly counters: { timeouts: number },
  ) {}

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
    let unanswered = 0;
    for (let each = this.first; each && each !== this.unsent; each = each.next) {
      if (each.probeAt <= now) {
        each.probeAt = NEVER;
        if (each.stage === Stage.sent) each.stage = Stage.probed;
        each.writeProbe(writer);
        writer.endMessage();
        return true;
      }
      if (each.stage === Stage.sent) unanswered++;
    }
    const request = this.unsent;
    if (!request || unanswered >= this.limits.maxUnanswered) return false;
    this.unsent = request.next;
    this.send(request, writer, now);
    return true;
  }

  hear(report: Report, now: number): void {
    let answering = false;
    for (let each = this.first; each && each !== this.unsent; each = each.next) {
      const timing = each.timing ?? this.limits;
      // A provider that is still answering an earlier request has not come to this one yet.
      if (answering && each.stage === Stage.sent) {
        each.deadline = now + timing.timeout;
        if (each.probeAt !== NEVER) each.probeAt = now + timing.patience;
      }
      if (each.hear(report, now, timing)) answering = true;
    }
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
  deadline(receiving: boolean, writable: boolean): number {
    let earliest = NEVER;
    for (let each = this.first; each && each !== this.unsent; each = each.next) {
      earliest = Math.min(earliest, this.endOf(each, receiving), writable ? each.probeAt : NEVER);
    }
    return earliest;
  }

  /** Ends every request. */
  abandon(): void {
    for (let request = this.first; request; request = this.first) {
      this.remove(request);
      request.outcome = Outcome.disconnected;
      request.listener.onDone(request);
    }
  }

  private endOf({ stage, deadline, timing }: Request, receiving: boolean): number {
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
    request.probeAt = NEVER;
    if (!fits) return;
    this.ticket = (this.ticket % MAX_TICKET) + 1;
    request.write(writer, now, timing, this.ticket);
    writer.endMessage();
  }
}
