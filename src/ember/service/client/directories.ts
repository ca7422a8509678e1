// Ember+ marks the end of no answer. This is where the promise API decides that one is over.

import { NONE } from "../../../bytes/bit-set.ts";
import { Command, Part } from "../../codec/glow/vocabulary.ts";
import { CommandRequest } from "../../engine/consumer/command-request.ts";
import { Has, type Report, Subject } from "../../engine/consumer/report.ts";
import { Outcome, type RequestListener, Stage } from "../../engine/consumer/request.ts";
import type { Element } from "./element.ts";
import type { Mirror } from "./mirror.ts";
import type { Session } from "./session.ts";

/** A GetDirectory that can afford to remember all of its answer. */
class Listing extends CommandRequest {
  /** The message in which it last heard a part of its answer, and whether one such was broken. */
  heardIn = NONE;
  isBroken = false;
  private readonly parts = new Set<string>();

  constructor(
    listener: RequestListener,
    private readonly mirror: Mirror,
  ) {
    super(listener);
  }

  /** Some providers send all that lies under a child before they come to the next. */
  protected override isInAnswer(report: Report): boolean {
    if (super.isInAnswer(report)) return true;
    const isNamed = report.subject === Subject.element && report.has(Has.identifier);
    if (!isNamed || this.stage !== Stage.answered) return false;
    const parent = this.mirror.at([...report.path.subarray(0, report.depth - 1)]);
    return !parent?.isListing && !parent?.isListed;
  }

  protected override isNews({ subject, target, path, depth }: Report): boolean {
    const { parts } = this;
    this.heardIn = this.mirror.clock;
    return parts.size < parts.add(`${subject} ${target} ${path.subarray(0, depth).join()}`).size;
  }
}

/** Whether a directory looks like the first of several pieces. */
function looksUnfinished(element: Element): boolean {
  const { kind, byNumber, contents, connections, listedTargets, listedSources } = element;
  if (kind !== "matrix") return byNumber.size === 1;
  const isShort = (size: number, count = 0): boolean => size > 0 && size < count;
  return (
    isShort(listedTargets.size, contents.targetCount) ||
    isShort(listedSources.size, contents.sourceCount) ||
    connections.size < element.targets.length
  );
}

/** The directories of one session. */
export class Directories {
  private readonly open = new Map<Element, Promise<boolean>>();
  private readonly requests = new Map<Element, Listing>();
  /** When each last brought something new, by the clock. */
  private readonly newsAt = new WeakMap<Element, number>();
  /** Whether the provider has gone on with a directory that seemed to be over. */
  private trickles = false;

  constructor(private readonly session: Session) {}

  /** Sends a GetDirectory, unless one is under way. Resolves to false if no whole answer came. */
  list(element: Element, timeout?: number): Promise<boolean> {
    let listing = this.open.get(element);
    if (!listing) {
      element.isListing = true;
      listing = this.fetch(element, timeout).finally(() => {
        element.isListing = false;
        this.open.delete(element);
        this.requests.delete(element);
      });
      this.open.set(element, listing);
    }
    return listing;
  }

  isArriving(element: Element): boolean {
    return (this.requests.get(element)?.heardIn ?? NONE) !== NONE;
  }

  /** Waits out `patience` for the rest of a directory that has ended, if there may be a rest. */
  async settle(element: Element): Promise<void> {
    const { clock, consumer } = this.session;
    for (;;) {
      const left =
        (this.newsAt.get(element) ?? -Infinity) + consumer.settings.patience - clock.now();
      if (left <= 0 || !(this.trickles || looksUnfinished(element))) return;
      await this.session.expect(() => false, { timeout: left });
    }
  }

  /** A message has been merged. */
  onMessage(): void {
    const { clock, consumer, mirror } = this.session;
    const now = clock.now();
    for (const element of mirror.grown) {
      const isRecent = now - (this.newsAt.get(element) ?? -Infinity) <= consumer.settings.patience;
      this.trickles ||= isRecent && element.isListed && !element.isListing;
      if (element.isListing || isRecent) this.newsAt.set(element, now);
    }
  }

  /** A message has turned out to be broken, so the mirror gets none of it. */
  onFault(): void {
    for (const request of this.requests.values()) {
      request.isBroken ||= request.heardIn === this.session.mirror.clock;
    }
  }

  private async fetch(element: Element, timeout?: number): Promise<boolean> {
    const { session } = this;
    const { mirror, faults } = session;
    const since = mirror.clock;
    element.isStale = false;
    let isWhole = await this.ask(element, timeout);
    // A frame that was lost in the meantime may have been a piece of this answer.
    if (session.faults !== faults && this.isArriving(element)) {
      isWhole = await this.ask(element, timeout);
    }
    if (isWhole) mirror.conclude(element, since);
    await Promise.all(element.children.map((child) => session.resolveTemplate(child, timeout)));
    element.askedAt = mirror.clock;
    element.isListed ||= isWhole || element.isPrefilled;
    session.announce();
    return isWhole || element.isPrefilled;
  }

  private ask(element: Element, timeout?: number): Promise<boolean> {
    const { mirror, consumer } = this.session;
    const { quiet, patience } = consumer.settings;
    const make = (listener: RequestListener): Listing => {
      const listing = new Listing(listener, mirror).ask(Command.getDirectory, Part[element.kind]);
      listing.timing = {
        // The smallest providers send all at once and list nothing, so they get little time.
        timeout: element.isPrefilled ? patience : (timeout ?? consumer.settings.timeout),
        quiet: this.trickles ? Math.max(quiet, patience) : quiet,
        patience,
      };
      this.requests.set(element, listing);
      return listing;
    };
    const isWhole = (outcome: Outcome): boolean =>
      outcome === Outcome.done && !this.requests.get(element)?.isBroken;
    return this.session.send(element, make, isWhole);
  }
}
