import { NONE } from "../../../bytes/bit-set.ts";
import { whole } from "../../../bytes/whole.ts";
import { NEVER } from "../../../ports/clock.ts";
import { Data, MAX_DATA_BYTES, MAX_SLOTS, Option, StartCode } from "../../codec/layout.ts";
import { MAX_PRIORITY, MAX_UNIVERSE } from "../../codec/parameters.ts";
import { beginData, finishData, type Identity, putSlots } from "../../codec/writer.ts";
import { clamp } from "../../kernels/clamp.ts";
import type { Deadline } from "../deadline.ts";
import type { SendSettings } from "./options.ts";
import { NOW, Repeater } from "./repeater.ts";
import type { Outlet } from "./route.ts";
import type { Synchronizer } from "./synchronizer.ts";

/** §6.2.6. */
const TERMINATION_PACKETS = 3;

/**
 * A universe that a source sends. It is silent until it has levels. Setting what it already holds
 * sends nothing extra, and nothing here allocates unless it says so.
 */
export interface SentUniverse {
  readonly number: number;
  readonly priority: number;
  /** True from the first levels until the last packet of termination has gone. */
  readonly active: boolean;
  /** Replaces all levels. The universe becomes as long as they are, up to 512 slots. */
  setLevels(levels: Uint8Array, start: number, end: number): void;
  /** Changes the levels from `slot` on, counted from 1, and lengthens the universe if it must. */
  setSlots(slot: number, levels: Uint8Array, start: number, end: number): void;
  /** Sends a priority for each slot (start code 0xDD): 1 to 200, or 0 for "not driven". */
  setSlotPriorities(priorities: Uint8Array, start: number, end: number): void;
  /** Stops sending them. Receivers go back to the universe's priority after 2.5 s. */
  clearSlotPriorities(): void;
  setPriority(priority: number): void;
  setPreview(preview: boolean): void;
  /** 0 ends synchronization. Any other address allocates. */
  setSyncAddress(address: number): void;
  /** Sends one packet with another start code. Returns false while the last one still waits. */
  sendAlternate(startCode: number, slots: Uint8Array, start: number, end: number): boolean;
  /** Tells receivers that the stream ends. New levels start it again. */
  terminate(): void;
}

/** What the universes of one source share. */
export interface Sender {
  readonly identity: Identity;
  readonly outlet: Outlet;
  readonly deadline: Deadline;
  synchronizer(address: number): Synchronizer;
  /** A universe or a synchronization address has come into use or gone out of it. */
  onListChanged(): void;
}

function checkSlots(slots: number): number {
  if (slots >= 0 && slots <= MAX_SLOTS) return slots;
  throw new RangeError(`A universe cannot have ${slots} slots. Give up to ${MAX_SLOTS}.`);
}

export class OutgoingUniverse implements SentUniverse {
  active = false;
  priority: number;
  syncAddress = 0;
  sequence = 0;
  options: number;
  synchronizer: Synchronizer | undefined = undefined;
  private readonly levels: Repeater;
  private readonly priorities: Repeater;
  private readonly alternate = new Uint8Array(MAX_DATA_BYTES);
  private alternateCode = NONE;
  private alternateSlots = 0;
  /** Whether the levels changed after the alternate packet was handed in (§10.1.2). */
  private alternateIsOlder = false;
  private terminations = 0;
  /** When the rate limit next lets it send. */
  private readyAt = 0;

  constructor(
    readonly number: number,
    private readonly settings: SendSettings,
    private readonly sender: Sender,
  ) {
    this.priority = settings.priority;
    this.options =
      (settings.preview ? Option.preview : 0) | (settings.forceSync ? Option.forceSync : 0);
    this.levels = new Repeater(sender.identity, number);
    this.priorities = new Repeater(sender.identity, number);
    beginData(this.alternate, sender.identity, number);
    this.setSyncAddress(settings.syncAddress);
  }

  /** When it next takes a turn. */
  get due(): number {
    const { levels, priorities } = this;
    let wanted = levels.running ? Math.min(levels.due, priorities.due) : NEVER;
    if (this.terminations > 0 || this.alternateCode !== NONE) wanted = NOW;
    return Math.max(wanted, this.readyAt, this.synchronizer?.readyAt ?? 0);
  }

  setLevels(levels: Uint8Array, start: number, end: number): void {
    this.changeLevels(1, levels, start, end, checkSlots(end - start));
  }

  setSlots(slot: number, levels: Uint8Array, start: number, end: number): void {
    if (!(slot >= 1)) throw new RangeError("Slots count from 1.");
    const slots = Math.max(this.levels.slots, checkSlots(slot - 1 + end - start));
    this.changeLevels(slot, levels, start, end, slots);
  }

  setSlotPriorities(priorities: Uint8Array, start: number, end: number): void {
    const slots = checkSlots(end - start);
    if (!this.priorities.update(1, priorities, start, end, slots)) return;
    clamp(this.priorities.packet, Data.slots, Data.slots + slots, MAX_PRIORITY);
    this.sender.deadline.include(this.due);
  }

  clearSlotPriorities(): void {
    this.priorities.stop();
  }

  setPriority(priority: number): void {
    if (priority === this.priority) return;
    if (priority !== (priority & 0xff) || priority > MAX_PRIORITY) {
      throw new RangeError(`A priority cannot be ${priority}. Give 0 to ${MAX_PRIORITY}.`);
    }
    this.priority = priority;
    this.resend();
  }

  setPreview(preview: boolean): void {
    if (preview === ((this.options & Option.preview) !== 0)) return;
    this.options ^= Option.preview;
    this.resend();
  }

  setSyncAddress(address: number): void {
    if (address === this.syncAddress) return;
    this.syncAddress = address === 0 ? 0 : whole("syncAddress", address, 1, MAX_UNIVERSE);
    this.synchronizer = address === 0 ? undefined : this.sender.synchronizer(address);
    this.synchronizer?.route.include(this.settings.route);
    if (this.active) this.sender.onListChanged();
    this.resend();
  }

  sendAlternate(startCode: number, slots: Uint8Array, start: number, end: number): boolean {
    const isByte = startCode === (startCode & 0xff);
    if (!isByte || startCode === StartCode.levels || startCode === StartCode.slotPriorities) {
      throw new RangeError("Give a start code from 1 to 255. For 0xDD, use setSlotPriorities().");
    }
    if (this.alternateCode !== NONE) return false;
    this.alternateSlots = checkSlots(end - start);
    this.alternateCode = startCode;
    this.alternateIsOlder = false;
    putSlots(this.alternate, 1, slots, start, end);
    this.activate();
    return true;
  }

  terminate(): void {
    if (!this.active || this.terminations > 0) return;
    this.terminations = TERMINATION_PACKETS;
    this.alternateCode = NONE;
    this.levels.stop();
    this.sender.deadline.include(this.due);
  }

  /** Terminates without regard to the rate limit, for a source that will not run again. */
  close(): void {
    this.terminate();
    while (this.terminations > 0) this.sendTermination();
  }

  /** Sends all that is due back to back, and then waits one interval for each packet. */
  takeTurn(now: number): void {
    const first = this.sequence;
    if (this.terminations > 0) this.sendTermination();
    if (this.alternateIsOlder) this.flushAlternate();
    if (this.levels.running) {
      this.repeat(this.priorities, StartCode.slotPriorities, now);
      this.repeat(this.levels, StartCode.levels, now);
    }
    this.flushAlternate();
    this.readyAt = now + ((this.sequence - first) & 0xff) * this.settings.interval;
    this.synchronizer?.follow(now + this.settings.syncDelay, this.readyAt);
  }

  private changeLevels(
    slot: number,
    levels: Uint8Array,
    start: number,
    end: number,
    slots: number,
  ): void {
    const starts = !this.levels.running;
    if (!this.levels.update(slot, levels, start, end, slots)) return;
    if (starts && this.priorities.running) this.priorities.restart();
    this.alternateIsOlder = true;
    this.activate();
  }

  private activate(): void {
    this.terminations = 0;
    if (!this.active) this.sender.onListChanged();
    this.active = true;
    this.sender.deadline.include(this.due);
  }

  private resend(): void {
    if (!this.levels.running) return;
    this.levels.restart();
    if (this.priorities.running) this.priorities.restart();
    this.sender.deadline.include(this.due);
  }

  private repeat(repeater: Repeater, startCode: number, now: number): void {
    if (now < repeater.due) return;
    this.send(repeater.packet, startCode, repeater.slots);
    repeater.sent(now);
  }

  private flushAlternate(): void {
    if (this.alternateCode === NONE) return;
    this.send(this.alternate, this.alternateCode, this.alternateSlots);
    this.alternateCode = NONE;
  }

  private sendTermination(): void {
    this.options |= Option.terminated;
    this.send(this.levels.packet, StartCode.levels, this.levels.slots);
    this.options &= ~Option.terminated;
    if (--this.terminations > 0) return;
    this.active = false;
    this.sender.onListChanged();
  }

  private send(packet: Uint8Array, startCode: number, slots: number): void {
    const length = finishData(packet, this, startCode, slots);
    this.sender.outlet.send(packet, length, this.number, this.settings.route);
    this.sequence = (this.sequence + 1) & 0xff;
  }
}
