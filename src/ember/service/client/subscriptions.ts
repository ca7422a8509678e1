import { type Alarm, type Clock, NEVER } from "../../../ports/clock.ts";
import { Command } from "../../codec/glow/vocabulary.ts";
import { EmberError } from "./error.ts";
import type { RemoteChange } from "./remote.ts";
import type { Session } from "./session.ts";
import type { Subscription } from "./subscription.ts";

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
