import { type Alarm, NEVER } from "../../../src/ports/clock.ts";
import type { Endpoint } from "../../../src/ports/datagram.ts";
import { type MessageReader, Section } from "./reader.ts";
import type { Station, Task } from "./station.ts";
import { type Name, query, question, RecordType } from "./writer.ts";

// These figures are those of RFC 6762, §6, §8 and §9, in ms.
const PROBES = 3;
const PROBE_INTERVAL = 250;
const ANNOUNCEMENTS = 2;
const ANSWER_INTERVAL = 1000;
const MIN_ANSWER_DELAY = 20;
const ANSWER_DELAY_SPREAD = 100;
const QUICK_RENAMES = 15;
const SLOW_RENAME_DELAY = 5000;

/** All that is said under one name and at one address. What is seldom sent is made when it is. */
export interface Claim {
  /** The name that no other device may have. */
  readonly name: Name;
  readonly address: number;
  /** The records of that name, which a probe proposes. */
  proposed(): Uint8Array[];
  /** The same message for every query, so that answering allocates nothing. */
  answer(now: number): Uint8Array;
  goodbye(): Uint8Array;
}

/** Probes for a name, takes the next if that one is taken, announces it, and defends it. */
export abstract class Claimant<Own extends Claim> implements Task {
  protected claim: Own | undefined = undefined;
  protected attempt = 1;
  private readonly alarm: Alarm;
  /** Counts the probes, and then the announcements. */
  private step = 0;
  private answeredAt = -NEVER;
  private dueAt = NEVER;

  constructor(protected readonly station: Station) {
    this.alarm = station.clock.alarm(this.turn.bind(this));
  }

  /** The claim, once nobody has objected to it. */
  get won(): Own | undefined {
    return this.step > PROBES ? this.claim : undefined;
  }

  restart(): void {
    this.claim = undefined;
    this.probeIn(0);
  }

  withdraw(): void {
    if (this.won) this.station.send(this.won.goodbye());
    this.claim = undefined;
    this.attempt = 1;
  }

  close(): void {
    this.withdraw();
    this.alarm.close();
    this.station.remove(this);
  }

  abstract hear(message: MessageReader, from: Endpoint): void;

  /** What to claim at this attempt, or undefined if that cannot be said yet. */
  protected abstract stake(): Own | undefined;

  /** Called when `won` has changed by what others have or have not said. */
  protected onVerdict?(): void;

  /** Whether the present record claims the name, for this device or for another. */
  protected isClaimed(message: MessageReader, { name }: Own): boolean {
    const { isResponse, section, ttl, nameAt } = message;
    const isMeant = isResponse ? ttl > 0 : section === Section.authority;
    return isMeant && message.isNamed(nameAt, name);
  }

  /** Another device has the name, or probes for it. `lead` is how far our record is ahead. */
  protected contest({ isResponse }: MessageReader, lead: number): void {
    if (this.won && isResponse) {
      this.probeIn(0);
      this.onVerdict?.();
    } else if (this.won) {
      this.answer(PROBE_INTERVAL);
    } else if (isResponse) {
      this.claim = undefined;
      this.probeIn(++this.attempt > QUICK_RENAMES ? SLOW_RENAME_DELAY : 0);
    } else if (lead < 0) {
      // §8.2: of two that probe at once, the lower waits, and then finds the name taken.
      this.probeIn(ANSWER_INTERVAL);
    }
  }

  /** The delay differs from device to device, so that their answers do not collide. */
  protected answer(interval = ANSWER_INTERVAL): void {
    const { won } = this;
    if (!won) return;
    const delay = MIN_ANSWER_DELAY + (won.address % ANSWER_DELAY_SPREAD);
    const earliest = Math.max(this.station.clock.now() + delay, this.answeredAt + interval);
    this.alarm.set((this.dueAt = Math.min(this.dueAt, earliest)));
  }

  private probeIn(delay: number): void {
    this.step = 0;
    this.alarm.set((this.dueAt = this.station.clock.now() + delay));
  }

  private turn(): void {
    const { station, step } = this;
    const claim = (this.claim ??= this.stake());
    if (!claim) return this.probeIn(ANSWER_INTERVAL);

    const now = station.clock.now();
    const isProbe = step < PROBES;
    if (isProbe) station.send(query([question(claim.name, RecordType.any)], claim.proposed()));
    else station.send(claim.answer((this.answeredAt = now)));
    this.step = Math.min(step + 1, PROBES + ANNOUNCEMENTS);
    const next = now + (isProbe ? PROBE_INTERVAL : ANSWER_INTERVAL);
    this.alarm.set((this.dueAt = this.step < PROBES + ANNOUNCEMENTS ? next : NEVER));
    if (step === PROBES) this.onVerdict?.();
  }
}
