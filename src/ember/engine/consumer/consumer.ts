import { NEVER } from "../../../ports/clock.ts";
import type { Stream } from "../../../ports/stream.ts";
import { Token } from "../../codec/ber/reader.ts";
import type { GlowReader } from "../../codec/glow/reader.ts";
import { Part } from "../../codec/glow/vocabulary.ts";
import { Dialect, Variant } from "../../codec/s101/format.ts";
import { Link } from "../link.ts";
import { maxRequestBytes, Queue } from "./queue.ts";
import type { RemotePath } from "./remote-path.ts";
import { Has, Report } from "./report.ts";
import { AT_ONCE, type Request, type Timing } from "./request.ts";
import { type ConsumerOptions, type ConsumerSettings, consumerSettings } from "./settings.ts";
import { Unpacker } from "./unpacker.ts";
import { Watch, type Watched, type WatchListener } from "./watch.ts";

/** After this many tokens a consumer gives way to the other protocols. */
const TOKENS_PER_POLL = 2048;

/** What a consumer has counted. */
export interface ConsumerCounters extends Record<string, number> {
  /** Connections on which the provider spoke. */
  connections: number;
  /** Of those, the ones that ended, by silence or otherwise. */
  drops: number;
  /** Requests that got no answer. */
  timeouts: number;
  badFrames: number;
  badMessages: number;
  /** Values that were too long, of no known type, or of no use to the one who watched them. */
  badValues: number;
  /** Breaches of the standard that did no harm, such as a request that had to be sent again. */
  slips: number;
}

/** Who is told what a consumer sees. It is called from `open`, `poll` and `close` only. */
export interface ConsumerListener {
  /** A stream has been opened, and requests can be submitted. */
  onOpen?(): void;
  /** It has ended. Its requests have ended before it. */
  onClose?(cause: string): void;
  /** Every token from the provider, which `reader` describes. */
  onToken?(token: Token, reader: GlowReader): void;
  /** There is new work, so `poll` should run soon. This one is also called from `submit`. */
  onWork?(): void;
}

export const SILENCE = "no answer to keep-alives";
export const CLOSED = "closed by the other side";

/**
 * The engine of an Ember+ consumer. It is handed a stream and the time, and after its constructor
 * and `watch` it allocates nothing.
 */
export class Consumer {
  readonly counters: ConsumerCounters = {
    connections: 0,
    drops: 0,
    timeouts: 0,
    badFrames: 0,
    badMessages: 0,
    badValues: 0,
    slips: 0,
  };
  /** Whether the provider has spoken since the stream was opened. */
  isUp = false;

  /** @internal */
  readonly settings: ConsumerSettings;
  /** @internal */
  readonly unpacker = new Unpacker();
  /** @internal */
  now = 0;
  /**
   * A watch moves on as soon as it sees its name, so it can afford to be slow to give up.
   * @internal
   */
  readonly seekTiming: Timing;
  /** @internal */
  readonly recheckTiming: Timing;

  private readonly link: Link;
  private readonly queue: Queue;
  private readonly report: Report;
  private watches: Watch | undefined = undefined;
  private isOpen = false;
  private faultsSeen = 0;
  /** When the provider must hear from it, because some drop a consumer that only listens. */
  private speakAt = NEVER;

  constructor(
    options: ConsumerOptions = {},
    private readonly listener: ConsumerListener = {},
  ) {
    const settings = (this.settings = consumerSettings(options));
    const { maxDepth, keepAlive, serial, timeout, quiet, patience } = settings;
    const maxValueBytes = Math.max(settings.maxValueBytes, settings.maxIdentifierBytes);
    const maxWriteBytes = maxRequestBytes(settings);
    this.link = new Link(
      { maxDepth, maxValueBytes, maxWriteBytes, keepAlive, serial, compactLengths: true },
      this.counters,
    );
    this.queue = new Queue(settings, this.counters);
    this.report = new Report(this.link.reader, settings, this);
    this.seekTiming = { timeout, quiet: Math.max(quiet, patience), patience };
    this.recheckTiming = { timeout, quiet: Math.max(quiet, timeout), patience };
  }

  /** The stream in use, or undefined once it has ended. */
  get stream(): Stream | undefined {
    return this.link.stream;
  }

  /** Starts on a connection. The caller then calls `poll`, also whenever the stream is active. */
  open(stream: Stream, now: number): void {
    const { link, settings } = this;
    if (stream !== link.stream) this.close();
    this.now = now;
    this.isOpen = true;
    this.spoke();
    this.report.add(Token.fault);
    link.open(stream, now, Dialect[settings.dialect]);
    if (settings.variant2) link.probe(Variant.counted);
    for (let watch = this.watches; watch; watch = watch.next) watch.search();
    this.listener.onOpen?.();
  }

  /** Closes the stream. The consumer can then be opened on another. */
  close(): void {
    this.link.close();
    this.end(CLOSED);
  }

  /** Queues a request, in place of any earlier use of it. Returns false if there is no stream. */
  submit(request: Request): boolean {
    if (!this.isOpen) return false;
    this.queue.add(request);
    this.listener.onWork?.();
    return true;
  }

  /** Withdraws a request without telling its listener. What has been sent still takes effect. */
  cancel(request: Request): void {
    this.queue.remove(request);
  }

  /** Follows the element at a path until `unwatch` is called. This allocates. */
  watch(path: RemotePath, listener: WatchListener): Watched {
    const { maxDepth, maxIdentifierBytes } = this.settings;
    const { segments } = path;
    const fits = segments.every((it) => typeof it === "number" || it.end <= maxIdentifierBytes);
    if (segments.length === 0 || segments.length > maxDepth || !fits) {
      const limits = `1 to ${maxDepth} names of up to ${maxIdentifierBytes} bytes`;
      throw new RangeError(`"${path.text}" cannot be watched. Give a path of ${limits}.`);
    }
    const watch = new Watch(this, path, listener);
    watch.next = this.watches;
    this.watches = watch;
    if (this.isOpen) watch.search();
    return watch;
  }

  /** Ends a watch without telling its listener. A stream that it asked for ends with the link. */
  unwatch(watched: Watched): void {
    if (this.watches === watched) this.watches = this.watches.next;
    for (let watch = this.watches; watch; watch = watch.next) {
      if (watch.next === watched) watch.next = watch.next.next;
    }
    (watched as Watch).stop();
  }

  /** Does what can be done now, and returns when it is next needed, stream activity aside. */
  poll(now: number): number {
    const { link, queue } = this;
    const { stream } = link;
    if (!stream) return NEVER;
    this.now = now;
    link.tick(now);
    const busy = this.read();
    if (link.stream !== stream) return NEVER;
    if (link.isSilent || (stream.closed && !busy)) return this.drop(stream);

    const receiving = busy || link.isReceiving;
    queue.expire(now, receiving);
    const searchAt = this.search();
    const writable = this.write();
    if (busy) return now;
    const queueAt = queue.deadline(now, receiving, writable);
    return Math.min(link.deadline, queueAt, searchAt, this.speakAt);
  }

  /** @internal For its `Report`. */
  onReport(report: Report): void {
    if (report.has(Has.unreadable)) this.counters.badValues++;
    this.queue.hear(report, this.now);
    for (let watch = this.watches; watch; watch = watch.next) watch.hear(report);
  }

  /** Returns whether input is left. */
  private read(): boolean {
    const { link, listener } = this;
    for (let count = 0; count < TOKENS_PER_POLL && this.isOpen; count++) {
      const token = link.next();
      if (token === Token.more) return false;
      if (!this.isUp && token !== Token.fault) {
        this.isUp = true;
        this.counters.connections++;
      }
      listener.onToken?.(token, link.reader);
      this.report.add(token);
      if (token === Token.end && isWholeMessage(link.reader.part))
        this.queue.expire(AT_ONCE, false);
    }
    return true;
  }

  /** Returns whether there is room for more. */
  private write(): boolean {
    const { link, queue, now } = this;
    if (now >= this.speakAt) {
      link.probe(link.variant);
      this.spoke();
    }
    while (link.flush()) {
      if (!queue.writeNext(link.writer, now)) return true;
      if (link.writer.ber.length > 0) this.spoke();
    }
    return false;
  }

  private spoke(): void {
    this.speakAt = this.now + (this.settings.keepAlive?.probeAfter ?? NEVER);
  }

  /** Starts the searches that are due, and returns when the next is. */
  private search(): number {
    const { now, counters } = this;
    // What was lost to a fault may have been a change, so values are read again before long.
    const faults = counters.badFrames + counters.badMessages;
    const latest = faults === this.faultsSeen ? NEVER : now + this.settings.patience;
    this.faultsSeen = faults;
    let earliest = NEVER;
    for (let watch = this.watches; watch; watch = watch.next) {
      if (watch.searchAt <= now) watch.search();
      else if (watch.searchAt !== NEVER) watch.searchAt = Math.min(watch.searchAt, latest);
      earliest = Math.min(earliest, watch.searchAt);
    }
    return earliest;
  }

  /** A serial line stays open through silence, since nothing would be gained by closing it. */
  private drop(stream: Stream): number {
    const cause = stream.closed ? (stream.failure ?? CLOSED) : SILENCE;
    const staysOpen = this.settings.serial && !stream.closed;
    if (!staysOpen) this.link.close();
    this.end(cause);
    if (this.link.stream !== stream) return NEVER;
    this.open(stream, this.now);
    return this.now;
  }

  private end(cause: string): void {
    if (!this.isOpen) return;
    if (this.isUp) this.counters.drops++;
    this.isOpen = this.isUp = false;
    this.queue.abandon();
    for (let watch = this.watches; watch; watch = watch.next) watch.forget();
    this.listener.onClose?.(cause);
  }
}

function isWholeMessage(part: Part): boolean {
  return part === Part.elements || part === Part.invocationResult;
}
