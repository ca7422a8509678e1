import { copy } from "../../bytes/kernels/copy.ts";
import { isRom, ROM_SIZE, RomCommand } from "../codec/rom.ts";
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

/** Each bit of an id takes two read slots, and one that writes the branch. */
const SLOTS_PER_BIT = 3;
/** The command and the slots of a whole step. */
export const SEARCH_BYTES = 1 + SLOTS_PER_BIT * ROM_SIZE;

/** What `RomSearch.review` gives for a plan that took a wrong branch. */
export const MISGUESSED = -1;
/** In place of a count of settled bits: the bus has changed, so nothing is sent ahead. */
const UNSETTLED = -1;

/** Knows which devices a search is likely to meet. */
export interface SearchGuide {
  /** Completes `rom` to the first likely id that shares its first `bits`. False if none does. */
  guess(rom: Uint8Array, bits: number): boolean;
}

/** Bit `position`, from 1, in the order of the wire. */
export function bitAt(bytes: Uint8Array, at: number, position: number): number {
  return (bytes[at + ((position - 1) >> 3)] >> ((position - 1) & 7)) & 1;
}

function setBit(bytes: Uint8Array, at: number, position: number, bit: number): void {
  const index = at + ((position - 1) >> 3);
  const shift = (position - 1) & 7;
  bytes[index] = (bytes[index] & ~(1 << shift)) | (bit << shift);
}

/** The bit, from 1, at which the paths of two ids part, or `TOP` if they are the same. */
export function forkOf(one: Uint8Array, at: number, other: Uint8Array, otherAt: number): number {
  for (let index = 0; index < ROM_SIZE; index++) {
    const differing = one[at + index] ^ other[otherAt + index];
    if (differing !== 0) return 8 * index + 32 - Math.clz32(differing & -differing);
  }
  return TOP;
}

/** How many bits of the id a plan covers that ends at `end`. */
export function plannedBits(end: number): number {
  return (8 * (end - 1)) / SLOTS_PER_BIT;
}

/** A walk through the binary tree of ROM ids. Each `Master.search` takes it to the next device. */
export class RomSearch {
  /** The id that was found last. */
  readonly rom = new Uint8Array(ROM_SIZE);
  /** The bit, from 1, at which the next step leaves the path of `rom`. 0 once all are found. */
  depth = TOP;
  /** Whether only devices in alarm take part. */
  alarm = false;
  /** How many bits of `rom` are known to be on the path of this step. */
  private settled = 0;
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

  /** @internal */
  get command(): number {
    return this.alarm ? RomCommand.alarmSearch : RomCommand.search;
  }

  /** @internal Starts a step, which follows `rom` as far as `depth` and there takes the 1. */
  begin(): void {
    const turns = this.depth < TOP && this.depth > this.fixedBits;
    this.settled = turns ? this.depth : this.fixedBits;
    if (turns) setBit(this.rom, 0, this.depth, 1);
  }

  /**
   * Writes the command, and the slots of as much of the path as is known or can be guessed, so
   * that they need not wait for each other's answers. Returns their end.
   * @internal
   */
  plan(bytes: Uint8Array, guide: SearchGuide | undefined): number {
    const { rom, settled } = this;
    const guessed = settled !== UNSETTLED && !this.alarm && guide?.guess(rom, settled);
    const length = guessed ? ROM_SIZE : Math.max(settled, 0) >> 3;
    bytes.fill(0xff);
    bytes[0] = this.command;
    for (let position = 1; position <= 8 * length; position++) {
      setBit(bytes, 1, SLOTS_PER_BIT * position, bitAt(rom, 0, position));
    }
    return 1 + SLOTS_PER_BIT * length;
  }

  /**
   * Judges the answers to a plan as if they had come one by one, so that a guess hides no device.
   * After `MISGUESSED` the step needs another plan, which is right for longer or sends nothing.
   * @internal
   */
  review(bytes: Uint8Array, end: number): BusStatus | typeof MISGUESSED {
    for (let position = 1; position <= plannedBits(end); position++) {
      const sent = bitAt(this.rom, 0, position);
      const last = SLOTS_PER_BIT * position;
      const slots = bitAt(bytes, 1, last - 2) | (bitAt(bytes, 1, last - 1) << 1);
      const status = this.choose(position, slots);
      if (status !== BusStatus.ok) return status;
      if (bitAt(this.rom, 0, position) === sent) continue;
      this.settled = position > this.settled ? position : UNSETTLED;
      return MISGUESSED;
    }
    return BusStatus.ok;
  }

  /** @internal Sets bit `position` of `rom` to the branch to take, given its two read slots. */
  choose(position: number, slots: number): BusStatus {
    const previous = bitAt(this.rom, 0, position);
    if (position === 1) this.lastFork = 0;
    if (slots === NO_BRANCH) return position === 1 ? BusStatus.absent : BusStatus.corrupt;
    if (slots === BOTH_BRANCHES && position > LAST_FORK) return BusStatus.shorted;
    if (position <= this.fixedBits) {
      return slots === BOTH_BRANCHES || (slots & 1) === previous ? BusStatus.ok : BusStatus.absent;
    }

    let branch = slots & 1;
    if (slots === BOTH_BRANCHES) {
      const retracing = this.depth < TOP && position < this.depth;
      branch = retracing ? previous : position === this.depth ? 1 : 0;
      if (branch === 0) this.lastFork = position;
    }
    setBit(this.rom, 0, position, branch);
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
