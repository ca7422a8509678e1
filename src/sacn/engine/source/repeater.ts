import { equal } from "../../../bytes/kernels/copy.ts";
import { NEVER } from "../../../ports/clock.ts";
import { Data, MAX_DATA_BYTES } from "../../codec/layout.ts";
import { beginData, type Identity, putSlots } from "../../codec/writer.ts";

/** §6.6.2: the packet that brings a change, then three of "non-changing" values. */
const SENDINGS = 4;
/** §6.6.2 allows 800 to 1,000 ms. Timers are late and never early, so this is near the start. */
const KEEP_ALIVE_INTERVAL = 850;

/** The time of what is due at once. */
export const NOW = 0;

/** A data packet that is sent when it changes, then repeated, then kept alive. */
export class Repeater {
  readonly packet = new Uint8Array(MAX_DATA_BYTES);
  slots = 0;
  due = NEVER;
  private sendings = 0;

  constructor(identity: Identity, universe: number) {
    beginData(this.packet, identity, universe);
  }

  get running(): boolean {
    return this.due !== NEVER;
  }

  /** Puts `source[start, end)` at `slot` in a packet of `slots`. Returns whether that is news. */
  update(slot: number, source: Uint8Array, start: number, end: number, slots: number): boolean {
    const same = equal(source, start, end, this.packet, Data.startCode + slot);
    if (same && slots === this.slots && this.running) return false;
    if (slots < this.slots) this.packet.fill(0, Data.slots + slots, Data.slots + this.slots);
    putSlots(this.packet, slot, source, start, end);
    this.slots = slots;
    this.restart();
    return true;
  }

  restart(): void {
    this.sendings = SENDINGS;
    this.due = NOW;
  }

  sent(now: number): void {
    if (this.sendings > 0) this.sendings--;
    this.due = this.sendings > 0 ? NOW : now + KEEP_ALIVE_INTERVAL;
  }

  stop(): void {
    this.due = NEVER;
  }
}
