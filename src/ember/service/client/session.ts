import type { Clock } from "../../../ports/clock.ts";
import type { GlowMessage } from "../../codec/glow/message.ts";
import { Part } from "../../codec/glow/vocabulary.ts";
import { CommandRequest } from "../../engine/consumer/command-request.ts";
import type { Consumer } from "../../engine/consumer/consumer.ts";
import { Outcome, type Request, type RequestListener } from "../../engine/consumer/request.ts";
import { Directories } from "./directories.ts";
import type { Element } from "./element.ts";
import { EmberError } from "./error.ts";
import { Mirror, type Turnover } from "./mirror.ts";
import type { RemoteChange } from "./remote.ts";

/** Settles as `work` does, or rejects as soon as the signal aborts. */
export function abortable<Result>(work: Promise<Result>, signal?: AbortSignal): Promise<Result> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort, { once: true });
    void work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** Options of every call that waits for a provider. */
export interface CallOptions {
  /** Rejects the call with the signal's reason. What has been sent still takes effect. */
  readonly signal?: AbortSignal;
  /** How long to wait for each answer, in ms, in place of the client's `timeout`. */
  readonly timeout?: number;
}

/** One connection to a provider: its mirror, and the engine's requests as promises. */
export class Session {
  readonly mirror = new Mirror();
  readonly directories: Directories = new Directories(this);
  private cause: string | undefined;
  private readonly templates = new Map<Element, Promise<unknown>>();
  private readonly waiters = new Set<() => void>();
  private readonly earlierFaults: number;

  constructor(
    readonly consumer: Consumer,
    readonly clock: Clock,
    /** The provider's address, for messages. */
    readonly label: string,
    private readonly onTurnover: (turnover: Turnover) => void,
  ) {
    this.earlierFaults = consumer.counters.badFrames + consumer.counters.badMessages;
  }

  get isOpen(): boolean {
    return this.cause === undefined;
  }

  /** How many frames and messages could not be decoded. */
  get faults(): number {
    const { badFrames, badMessages } = this.consumer.counters;
    return badFrames + badMessages - this.earlierFaults;
  }

  receive(message: GlowMessage): RemoteChange[] {
    const changes = this.mirror.apply(message);
    this.directories.onMessage();
    for (const check of this.waiters) check();
    return changes;
  }

  /** Passes on which elements have come and gone. */
  announce(): void {
    for (const turnover of this.mirror.turnover.splice(0)) this.onTurnover(turnover);
  }

  end(cause: string): void {
    this.cause = cause;
  }

  /**
   * Submits the request that `make` builds. `read` runs the moment that it ends, before any later
   * message can change the mirror. A lost connection rejects.
   */
  async send<Result>(
    element: Element,
    make: (listener: RequestListener) => Request,
    read: (outcome: Outcome) => Result,
    { signal, timeout }: CallOptions = {},
  ): Promise<Result> {
    signal?.throwIfAborted();
    const { consumer } = this;
    let request: Request | undefined;
    const ended = new Promise<[Outcome, Result]>((resolve) => {
      const onDone = ({ outcome }: Request): void => resolve([outcome, read(outcome)]);
      request = make({ onDone }).at(element.numbers, element.numbers.length);
      if (timeout !== undefined) request.timing = { ...consumer.settings, timeout };
      if (!this.isOpen || !consumer.submit(request)) throw this.lost();
    });
    try {
      const [outcome, result] = await abortable(ended, signal);
      if (outcome === Outcome.disconnected) throw this.lost();
      return result;
    } finally {
      if (request) consumer.cancel(request);
    }
  }

  command(element: Element, command: number, options?: CallOptions): Promise<Outcome> {
    const make = (listener: RequestListener): Request =>
      new CommandRequest(listener).ask(command, Part[element.kind]);
    return this.send(element, make, (outcome) => outcome, options);
  }

  /** Sends a GetDirectory, unless one is under way. Resolves to false if no whole answer came. */
  list(element: Element, { signal, timeout }: CallOptions = {}): Promise<boolean> {
    signal?.throwIfAborted();
    return abortable(this.directories.list(element, timeout), signal);
  }

  /**
   * Lists an element, but waits only until `isMet`, and for `wait` ms if no answer begins. The
   * listing goes on either way.
   */
  async glance(
    element: Element,
    isMet: () => boolean,
    wait: number,
    options: CallOptions,
  ): Promise<void> {
    const listing = this.list(element, options);
    await this.expect(isMet, { timeout: wait }, listing);
    if (!isMet() && this.directories.isArriving(element)) await this.until(isMet, listing);
  }

  /** Resolves as soon as a message makes `isMet` true, and at the latest with `limit`. */
  async until(isMet: () => boolean, limit: Promise<unknown>): Promise<void> {
    let check = (): void => undefined;
    const met = new Promise<void>((resolve) => (check = () => void (isMet() && resolve())));
    this.waiters.add(check);
    try {
      await Promise.race([met, limit]);
    } finally {
      this.waiters.delete(check);
    }
  }

  /** Waits for `isMet` for at most the timeout, and no longer than for any of `limits`. */
  async expect(
    isMet: () => boolean,
    { signal, timeout }: CallOptions,
    ...limits: Promise<unknown>[]
  ): Promise<void> {
    let ring = (): void => undefined;
    const alarm = this.clock.alarm(() => ring());
    const late = new Promise<void>((resolve) => (ring = resolve));
    alarm.set(this.clock.now() + (timeout ?? this.consumer.settings.timeout));
    try {
      await this.until(isMet, Promise.race([abortable(late, signal), ...limits]));
    } finally {
      alarm.close();
    }
  }

  /** Fills an element from its template, and from that template's own. */
  async resolveTemplate(element: Element, timeout?: number): Promise<void> {
    const { mirror } = this;
    // A template that holds an instance of itself would make the tree endless.
    const used = new Set<string | undefined>();
    for (let above = element.parent; above; above = above.parent) {
      used.add(above.contents.templateReference?.join());
    }
    let reference = element.contents.templateReference;
    while (reference?.length && !used.has(reference.join())) {
      used.add(reference.join());
      const template = reference.reduce((above, step) => mirror.ensure(above, step), mirror.root);
      if (template.kind === "node" && !template.contents.identifier) template.kind = "template";
      if (template.kind !== "template") return;
      if (!template.pattern && !this.templates.has(template)) {
        const listing = this.list(template, { timeout });
        this.templates.set(
          template,
          this.until(() => !!template.pattern, listing),
        );
      }
      await this.templates.get(template);
      if (template.pattern) mirror.inherit(element, template.pattern);
      reference = template.pattern?.contents?.templateReference;
    }
  }

  private lost(): EmberError {
    const cause = this.cause ?? "not connected";
    return new EmberError(
      "disconnected",
      `${this.label} is gone (${cause}). Try again once it is back.`,
    );
  }
}
