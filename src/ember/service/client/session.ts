import type { Clock } from "../../../ports/clock.ts";
import type { GlowMessage } from "../../codec/glow/message.ts";
import { Command, Part } from "../../codec/glow/vocabulary.ts";
import { CommandRequest } from "../../engine/consumer/command-request.ts";
import type { Consumer } from "../../engine/consumer/consumer.ts";
import { Outcome, type Request, type RequestListener } from "../../engine/consumer/request.ts";
import type { Element } from "./element.ts";
import { EmberError } from "./error.ts";
import { Mirror } from "./mirror.ts";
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
  private cause: string | undefined;
  private readonly listings = new Map<Element, Promise<boolean>>();
  private readonly templates = new Map<Element, Promise<unknown>>();
  private readonly waiters = new Set<() => void>();

  constructor(
    readonly consumer: Consumer,
    private readonly clock: Clock,
    /** The provider's address, for messages. */
    readonly label: string,
  ) {}

  get isOpen(): boolean {
    return this.cause === undefined;
  }

  receive(message: GlowMessage): RemoteChange[] {
    const changes = this.mirror.apply(message);
    for (const check of this.waiters) check();
    return changes;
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

  /** Sends a GetDirectory, unless one is under way. Resolves to false if it timed out. */
  list(element: Element, { signal, timeout }: CallOptions = {}): Promise<boolean> {
    signal?.throwIfAborted();
    let listing = this.listings.get(element);
    if (!listing) {
      listing = this.fetch(element, timeout).finally(() => this.listings.delete(element));
      this.listings.set(element, listing);
    }
    return abortable(listing, signal);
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

  /** Waits for `isMet` for at most the timeout. */
  async expect(isMet: () => boolean, { signal, timeout }: CallOptions): Promise<void> {
    let ring = (): void => undefined;
    const alarm = this.clock.alarm(() => ring());
    const late = new Promise<void>((resolve) => (ring = resolve));
    alarm.set(this.clock.now() + (timeout ?? this.consumer.settings.timeout));
    try {
      await this.until(isMet, abortable(late, signal));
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

  private async fetch(element: Element, timeout?: number): Promise<boolean> {
    const { mirror, consumer } = this;
    const askedAt = mirror.clock;
    // The smallest providers send all at once and list nothing, so they are not waited for long.
    const wait = element.isPrefilled ? consumer.settings.patience : timeout;
    const outcome = await this.command(element, Command.getDirectory, { timeout: wait });
    const isAnswered = outcome === Outcome.done;
    const mayBeSilent = element.isPrefilled;
    // Once a listing is complete, what is not in it has been removed.
    for (const child of isAnswered && element.isListed && !mayBeSilent ? element.children : []) {
      if (child.seenAt <= askedAt && !child.isImplied) mirror.remove(child);
    }
    await Promise.all(element.children.map((child) => this.resolveTemplate(child, timeout)));
    element.isListed ||= isAnswered || mayBeSilent;
    return isAnswered || mayBeSilent;
  }

  private lost(): EmberError {
    const cause = this.cause ?? "not connected";
    return new EmberError(
      "disconnected",
      `${this.label} is gone (${cause}). Try again once it is back.`,
    );
  }
}
