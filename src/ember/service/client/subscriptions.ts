import { NONE } from "../../../bytes/bit-set.ts";
import { type Alarm, type Clock, NEVER } from "../../../ports/clock.ts";
import { Command } from "../../codec/glow/vocabulary.ts";
import type { Element } from "./element.ts";
import { EmberError } from "./error.ts";
import { type ElementPath, find, isHearsay } from "./finder.ts";
import type { Turnover } from "./mirror.ts";
import type { RemoteChange } from "./remote.ts";
import type { CallOptions, Session } from "./session.ts";
import { walk } from "./walk.ts";

/** How many directories under a watched path are listed again at each recheck. */
const RECHECKED = 4;

function needsListing(element: Element): boolean {
  const hasStranger = [...element.byNumber.values()].some(isHearsay);
  return element.askedAt === NONE || element.isStale || hasStranger;
}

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
  private session: Session | undefined;
  private top: Element | undefined;
  /** Whether the provider may have forgotten those subscriptions. */
  private mayHaveLost = false;
  /** The elements whose state the listener has been given. */
  private told = new WeakSet<Element>();
  private closed = false;

  constructor(
    private readonly path: ElementPath,
    private readonly listener: (change: RemoteChange) => void,
  ) {}

  /** Finds the path, lists what is new or stale under it, and subscribes. It can be repeated. */
  async establish(session: Session, options: CallOptions, isRecheck = false): Promise<void> {
    if (this.session !== session) this.top = undefined;
    this.session = session;
    if (isRecheck) await this.recheck(session);
    const top = await find(session, this.path, undefined, options);
    const { parent } = top;
    if (top.kind === "parameter" && parent && (!parent.isListed || parent.isStale)) {
      await session.list(parent, options);
    }
    if (this.closed) return;
    await walk(session, top, options, this.top && needsListing);
    if (this.closed) return;
    this.top = top;
    const subscribed = new Set(this.mayHaveLost ? [] : this.streams);
    this.mayHaveLost = false;
    this.streams.clear();
    for (const element of top.subtree()) {
      if (element.contents.streamIdentifier !== undefined) this.streams.add(element);
      this.tell(element);
    }
    const added = [...this.streams].filter((it) => !subscribed.has(it));
    await Promise.all(added.map((it) => session.command(it, Command.subscribe)));
  }

  /** Passes on a change that concerns it. Returns whether more needs to be listed. */
  hear(change: RemoteChange): boolean {
    const element = change.element as unknown as Element;
    const { top } = this;
    const isAbove = change.type === "online" && top?.isWithin(element);
    if (this.closed || !top || !(isAbove || element.isWithin(top))) return false;
    if (change.type === "value" && element.isDescribed) this.told.add(element);
    if (isAbove || this.told.has(element)) this.listener(change);
    if (change.type !== "online") return false;
    // What is back may have changed, and only its parent knows whether what is away has gone.
    if (element.isOnline) this.doubt(isAbove ? top : element);
    else if (!isAbove && element.parent) element.parent.isStale = true;
    return element.isOnline || !isAbove;
  }

  /** Whether an element lies under its path. */
  covers(element: Element): boolean {
    return this.top !== undefined && element.isWithin(this.top);
  }

  /** Whether an element lies on its path. */
  reliesOn(element: Element): boolean {
    return this.top?.isWithin(element) ?? false;
  }

  /** Has all under an element listed and subscribed to again. */
  doubt(element = this.top): void {
    if (!element) return;
    this.mayHaveLost = true;
    for (const each of element.subtree()) each.isStale = true;
    if (element.kind === "parameter" && element.parent) element.parent.isStale = true;
  }

  close(): void {
    this.closed = true;
  }

  /**
   * Checks the numbers that lead to it, and the few directories that have gone longest unasked. On
   * a serial line a provider can restart unnoticed and forget its consumer, so all is listed again.
   */
  private async recheck(session: Session): Promise<void> {
    const { top } = this;
    if (!top) return;
    const above: Element[] = [];
    for (let each = top.parent; each; each = each.parent) above.unshift(each);
    const answering = above.filter(({ isListed }) => isListed);
    for (const node of answering) if (node.isPresent) await session.list(node);
    const directories = [...top.subtree()].filter(({ askedAt }) => askedAt !== NONE);
    directories.sort((left, right) => left.askedAt - right.askedAt);
    const { serial } = session.consumer.settings;
    for (const each of serial ? directories : directories.slice(0, RECHECKED)) each.isStale = true;
    this.mayHaveLost ||= serial;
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
  private recheckAt = NEVER;
  private faultsSeen = 0;
  private isBusy = false;

  constructor(private readonly clock: Clock) {
    this.alarm = clock.alarm(() => void this.renew());
  }

  add(subscription: Subscription): void {
    this.all.add(subscription);
    this.planRecheck();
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
    this.faultsSeen = session.faults;
    this.recheckAt = NEVER;
    this.renewIn(0);
  }

  hear(changes: readonly RemoteChange[], { mirror, consumer }: Session): void {
    for (const subscription of this.all) {
      const wantsMore = changes.map((change) => subscription.hear(change)).includes(true);
      const hasGrown = [...mirror.grown].some((it) => it.isListed && subscription.covers(it));
      if (wantsMore || hasGrown) this.renewIn(consumer.settings.quiet);
    }
  }

  hearTurnover({ element }: Turnover): void {
    const isConcerned = [...this.all].some((it) => it.reliesOn(element));
    if (isConcerned && this.session) this.renewIn(this.session.consumer.settings.quiet);
  }

  close(): void {
    this.alarm.close();
    this.all.clear();
  }

  private planRecheck(): void {
    const now = this.clock.now();
    const interval = this.session?.consumer.settings.recheck ?? NEVER;
    this.recheckAt = Math.min(this.recheckAt, now + interval);
    this.renewIn(this.recheckAt - now);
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
    const isRecheck = this.clock.now() >= this.recheckAt;
    if (isRecheck) this.recheckAt = NEVER;
    // What could not be decoded may have been a change.
    if (isRecheck && session.faults !== this.faultsSeen) {
      this.faultsSeen = session.faults;
      for (const subscription of this.all) subscription.doubt();
    }
    this.isBusy = true;
    const renewals = [...this.all].map((each) => each.establish(session, {}, isRecheck));
    const results = await Promise.allSettled(renewals);
    this.isBusy = false;
    const failures = results.flatMap((it) =>
      it.status === "rejected" ? [it.reason as unknown] : [],
    );
    this.planRecheck();
    if (failures.length > 0) this.renewIn(session.consumer.settings.retry);
    // Anything else was thrown by a listener, and is its owner's to see.
    for (const error of failures) if (!(error instanceof EmberError)) throw error;
  }
}
