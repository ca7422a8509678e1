import { copy } from "../../bytes/kernels/copy.ts";
import { isRom, ROM_SIZE } from "../codec/rom.ts";
import { BusStatus } from "./status.ts";

export const ROM_BITS = 64;
const FAMILY_BITS = 8;
/** Two real ids never differ in their CRC alone. */
const LAST_FORK = 56;

/** The depth at which a search starts from the top. */
export const TOP = ROM_BITS + 1;

// What the two read slots of a search step show: a bit of each id, then its complement.
const BOTH_BRANCHES = 0b00;
const NO_BRANCH = 0b11;

/** A walk through the binary tree of ROM ids. Each `Master.search` takes it to the next device. */
export class RomSearch {
  /** The id that was found last. */
  readonly rom = new Uint8Array(ROM_SIZE);
  /** The bit, from 1, at which the next step leaves the path of `rom`. 0 once all are found. */
  depth = TOP;
  /** Whether only devices in alarm take part. */
  alarm = false;
  /** @internal The branch that the last `choose` took. */
  branch = 0;
  private fixedBits = 0;
  private lastFork = 0;

  /** Starts again from the top, for one family or with 0 for all. */
  first(family = 0, alarm = false): this {
    this.depth = TOP;
    return this.narrow(family, alarm);
  }

  /** Changes which devices take part, without moving. */
  narrow(family: number, alarm: boolean): this {
    this.alarm = alarm;
    this.fixedBits = family === 0 ? 0 : FAMILY_BITS;
    if (family !== 0) this.rom[0] = family;
    return this;
  }

  /** Looks for one id alone, which proves that this device is on the bus. */
  only(rom: Uint8Array, at: number): this {
    this.first();
    this.fixedBits = ROM_BITS;
    copy(rom, at, at + ROM_SIZE, this.rom, 0);
    return this;
  }

  /** @internal Picks the `branch` at bit `position`, from 1, given that bit's two read slots. */
  choose(position: number, slots: number): BusStatus {
    const index = (position - 1) >> 3;
    const mask = 1 << ((position - 1) & 7);
    const previous = this.rom[index] & mask ? 1 : 0;
    if (position === 1) this.lastFork = 0;
    if (slots === NO_BRANCH) return position === 1 ? BusStatus.absent : BusStatus.corrupt;
    if (slots === BOTH_BRANCHES && position > LAST_FORK) return BusStatus.shorted;

    if (position <= this.fixedBits) {
      if (slots !== BOTH_BRANCHES && (slots & 1) !== previous) return BusStatus.absent;
      this.branch = previous;
    } else if (slots === BOTH_BRANCHES) {
      const retracing = this.depth < TOP && position < this.depth;
      this.branch = retracing ? previous : position === this.depth ? 1 : 0;
      if (this.branch === 0) this.lastFork = position;
    } else {
      this.branch = slots & 1;
    }
    this.rom[index] = this.branch ? this.rom[index] | mask : this.rom[index] & ~mask;
    return BusStatus.ok;
  }

  /**
   * Ends a step. The walk goes on past an id with a bad CRC, so that it hides no other.
   * @internal
   */
  conclude(): BusStatus {
    this.depth = this.lastFork;
    return isRom(this.rom, 0) ? BusStatus.ok : BusStatus.corrupt;
  }
}
