import { NONE } from "../../../bytes/bit-set.ts";
import { copy, equal } from "../../../bytes/kernels/copy.ts";
import { MAX_PRIORITY } from "../../codec/parameters.ts";
import type { PacketReader } from "../../codec/reader.ts";
import { clamp } from "../../kernels/clamp.ts";

/** A source's planes, each as wide as the universe. The merge kernel reads the first two. */
const Plane = Object.freeze({ levels: 0, priorities: 1, heldLevels: 2, slotPriorities: 3 });
export const PLANES = 4;

/**
 * What one source adds to the merge: a level and a priority for each slot. What arrives can be held
 * back, and is put on show by `release`.
 */
export class Look {
  /** How many levels are on show, or `NONE` before the first. */
  slots = NONE;
  /** Whether the priorities on show are behind those that have arrived. */
  stale = true;
  private heldSlots = NONE;
  private prioritySlots = NONE;
  private priority = 0;

  constructor(
    private readonly planes: Uint8Array,
    private readonly at: number,
    private readonly width: number,
  ) {}

  get hasLevels(): boolean {
    return this.slots !== NONE || this.heldSlots !== NONE;
  }

  get hasSlotPriorities(): boolean {
    return this.prioritySlots !== NONE;
  }

  reset(): void {
    this.slots = this.heldSlots = this.prioritySlots = NONE;
    this.stale = true;
  }

  setPriority(priority: number): void {
    this.priority = priority;
    this.stale = true;
  }

  setSlotPriorities({ bytes, start, end }: PacketReader): void {
    const slots = Math.min(end - start, this.width);
    const at = this.planeAt(Plane.slotPriorities);
    if (slots === this.prioritySlots && equal(bytes, start, start + slots, this.planes, at)) return;
    copy(bytes, start, start + slots, this.planes, at);
    this.prioritySlots = slots;
    this.stale = true;
  }

  dropSlotPriorities(): void {
    this.prioritySlots = NONE;
    this.stale = true;
  }

  /** Whether `packet` has the levels that arrived last. */
  hasSameLevels({ bytes, start, end }: PacketReader): boolean {
    const at = this.planeAt(this.heldSlots === NONE ? Plane.levels : Plane.heldLevels);
    return equal(bytes, start, Math.min(end, start + this.width), this.planes, at);
  }

  holdLevels({ bytes, start, end }: PacketReader): void {
    this.heldSlots = Math.min(end - start, this.width);
    copy(bytes, start, start + this.heldSlots, this.planes, this.planeAt(Plane.heldLevels));
  }

  discardHeldLevels(): void {
    this.heldSlots = NONE;
  }

  /** Shows levels at once, in place of any that are held. Returns whether the show changed. */
  showLevels(bytes: Uint8Array, start: number, end: number): boolean {
    const slots = Math.min(end - start, this.width);
    this.heldSlots = NONE;
    if (slots !== this.slots) this.stale = true;
    if (!this.stale && equal(bytes, start, start + slots, this.planes, this.at)) return false;
    this.slots = slots;
    copy(bytes, start, start + slots, this.planes, this.at);
    if (this.stale) this.showPriorities();
    return true;
  }

  /** Shows all that has arrived. Returns whether the show changed. */
  release(): boolean {
    if (this.heldSlots !== NONE) {
      const held = this.planeAt(Plane.heldLevels);
      return this.showLevels(this.planes, held, held + this.heldSlots);
    }
    if (!this.stale || this.slots === NONE) return false;
    this.showPriorities();
    return true;
  }

  /** A slot is driven only if it has both a level and a priority. */
  private showPriorities(): void {
    const { planes } = this;
    const at = this.planeAt(Plane.priorities);
    let end = at + this.slots;
    if (this.hasSlotPriorities) {
      const from = this.planeAt(Plane.slotPriorities);
      end = copy(planes, from, from + Math.min(this.slots, this.prioritySlots), planes, at);
      clamp(planes, at, end, MAX_PRIORITY);
    } else {
      // Among slots 0 means "not driven", so ETC's convention counts a packet's 0 as 1.
      planes.fill(Math.max(this.priority, 1), at, end);
    }
    planes.fill(0, end, at + this.width);
    this.stale = false;
  }

  private planeAt(plane: number): number {
    return this.at + plane * this.width;
  }
}
