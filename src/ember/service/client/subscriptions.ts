import { type Alarm, type Clock, NEVER } from "../../../ports/clock.ts";
import { Command } from "../../codec/glow/vocabulary.ts";
import type { Element } from "./element.ts";
import { EmberError } from "./error.ts";
import { type ElementPath, find } from "./finder.ts";
import type { RemoteChange } from "./remote.ts";
import type { CallOptions, Session } from "./session.ts";
import { walk } from "./walk.ts";

/** The present state of an element, as the changes that would lead to it. */
function stateOf(element: Element): RemoteChange[] {
  const { remote } = element;
  if (remote.kind === "matrix") {
    const targets = [...remote.connections.keys()].sort((left, right) => left - right);
    return targets.map((target) => ({ type: "connection", element: remote, target }));
  }
  if (element.contents.isOnline === false) return [{ type: "online", element: remote }];
  const hasValue = remote.kind === "parameter" && remote.value !== undefined;
  return hasValue ? [{ type: "value", element: remote }] : [];
}

/** Keeps the part of a mirror under one path live, on whichever connection there is. */
export class Subscription {
  /** The streamed parameters that it has subscribed to on this connection. */
  readonly streams = new Set<Element>();
  private top: Element | undefined;
  /** The elements whose state the listener has been given. */
  private told = new WeakSet<Element>();
  private closed = false;

  constructor(
    private readonly path: ElementPath,
    private readonly listener: (change: RemoteChange) => void,
  ) {}

  /** Finds the path, lists all under it and subscribes. It can be repeated at any time. */
  async establish(session: Session, options: CallOptions, fromRoot = false): Promise<void> {
    // Numbers that were believed are checked from the top down.
    const above: Element[] = [];
    for (let each = this.top?.parent; fromRoot && each; each = each.parent) above.unshift(each);
    for (const node of above) {
      if (session.mirror.at(node.numbers) === node) await session.list(node, options);
    }

    const top = await find(session, this.path, undefined, options);
    if (top.kind === "parameter" && top.parent && !top.parent.isListed) {
      await session.list(top.parent, options);
    }
    await walk(session, top, options);
    if (this.closed) return;
    this.top = top;
    this.streams.clear();
    for (const element of top.subtree()) {
      if (element.contents.streamIdentifier !== undefined) this.streams.add(element);
      this.tell(element);
    }
    await Promise.all([...this.streams].map((it) => session.command(it, Command.subscribe)));
  }

  /** Passes on a change that concerns it. Returns whether more needs to be listed. */
  hear(change: RemoteChange): boolean {
    const element = change.element as unknown as Element;
    const { top } = this;
    const isAbove = change.type === "online" && top?.isWithin(element);
    if (this.closed || !top || !(isAbove || element.isWithin(top))) return false;
    if (change.type === "value") this.told.add(element);
    if (isAbove || this.told.has(element)) this.listener(change);
    return change.type === "online" && element.isOnline;
  }

  /** Whether an element that has just appeared lies under its path. */
  covers(element: Element): boolean {
    return this.top !== undefined && element.isWithin(this.top);
  }

  close(): void {
    this.closed = true;
  }

  private tell(element: Element): void {
    if (this.told.has(element)) return;
    this.told.add(element);
    for (const change of stateOf(element)) if (!this.closed) this.listener(change);
  }
}

/** A client's subscriptions, and the upkeep that sees them through reconnections and restarts. */
export class Subscriptions {
  private readonly all = new Set<Subscription>();
  private readonly alarm: Alarm;
  private session: Session | undefined;
  private dueAt = NEVER;
  private isBusy = false;

  constructor(private readonly clock: Clock) {
    this.alarm = clock.alarm(() => void this.renew());
  }

  add(subscription: Subscription): void {
    this.all.add(subscription);
    this.renewIn(this.session?.consumer.settings.recheck ?? NEVER);
  }

  /** Stops the streams that no other subscription needs. */
  async remove(subscription: Subscription): Promise<void> {
    const { session, all } = this;
    subscription.close();
    if (!all.delete(subscription) || !session) return;
    const unwanted = [...subscription.streams].filter(
      (it) =>
        session.mirror.at(it.numbers) === it && ![...all].some(({ streams }) => streams.has(it)),
    );
    await Promise.allSettled(unwanted.map((it) => session.command(it, Command.unsubscribe)));
  }

  /** A new connection is up. */
  resume(session: Session): void {
    this.session = session;
    this.renewIn(0);
  }

  hear(changes: readonly RemoteChange[], { mirror, consumer }: Session): void {
    for (const subscription of this.all) {
      const wantsMore = changes.map((change) => subscription.hear(change)).includes(true);
      const hasGrown = mirror.newcomers.some(
        (it) => it.parent?.isListed && subscription.covers(it),
      );
      if (wantsMore || hasGrown) this.renewIn(consumer.settings.quiet);
    }
  }

  close(): void {
    this.alarm.close();
    this.all.clear();
  }

  private renewIn(delay: number): void {
    if (this.all.size === 0) return;
    this.dueAt = Math.min(this.dueAt, this.clock.now() + delay);
    if (!this.isBusy) this.alarm.set(this.dueAt);
  }

  private async renew(): Promise<void> {
    const { session } = this;
    this.dueAt = NEVER;
    if (!session?.isOpen) return;
    const { retry, recheck } = session.consumer.settings;
    this.isBusy = true;
    const renewals = [...this.all].map((each) => each.establish(session, {}, true));
    const results = await Promise.allSettled(renewals);
    this.isBusy = false;
    const failures = results.flatMap((it) =>
      it.status === "rejected" ? [it.reason as unknown] : [],
    );
    this.renewIn(failures.length > 0 ? retry : recheck);
    // Anything else was thrown by a listener, and is its owner's to see.
    for (const error of failures) if (!(error instanceof EmberError)) throw error;
  }
}
