import { NONE } from "../../bytes/bit-set.ts";
import type { Member } from "../../bytes/enumeration.ts";

/** The attribute bits of §6.2 and §6.3. Bits 3 to 6 chose a page of an 8051's memory. */
export const Attribute = Object.freeze({ read: 1, write: 2, password: 4, preExecute: 0x80 });

export const READ_WRITE = Attribute.read | Attribute.write;

/** The parts of a bridge that have objects in the MIB. */
export const Part = Object.freeze({
  /** Groups with no function, and data that only the function of its group reads. */
  none: 0,
  messaging: 1,
  tmex: 2,
  statistics: 3,
  administration: 4,
  timedEvents: 5,
  tree: 6,
  dictionary: 7,
  regions: 8,
  serial: 9,
});
export type Part = Member<typeof Part>;

export interface MibEntry {
  readonly descriptor: number;
  readonly attributes: number;
  readonly part: Part;
  /** The most bytes that a data object may have. */
  readonly length: number;
  /** Where its part keeps it. */
  readonly address: number;
}

export function entry(
  part: Part,
  descriptor: number,
  attributes = 0,
  length = 0,
  address = 0,
): MibEntry {
  return { descriptor, attributes, part, length, address };
}

/** A data object that is stored nowhere: a function reads it from its own group. */
export function argument(descriptor: number, length: number): MibEntry {
  return entry(Part.none, descriptor, Attribute.write, length);
}

/** A part at run time. A method returns false to refuse, and then has changed nothing. */
export interface MibPart {
  /** Adds the object to the outbound message. */
  read?(entry: MibEntry): void;
  write?(entry: MibEntry, bytes: Uint8Array, start: number, end: number): boolean;
  /** Runs a group's function. */
  execute?(entry: MibEntry): boolean;
  /** Called after the last object of every message. */
  finish?(): void;
}

/** The immutable table of §6, which says what each descriptor means to this device. */
export class Mib {
  /** By descriptor. Entries that share one keep the order in which they were given. */
  readonly entries: readonly MibEntry[];

  constructor(entries: readonly MibEntry[]) {
    this.entries = entries
      .map((each, index) => ({ each, index }))
      .sort(
        (left, right) => left.each.descriptor - right.each.descriptor || left.index - right.index,
      )
      .map(({ each }) => each);
  }

  /** The first entry whose descriptor is this one or higher. */
  from(descriptor: number): number {
    let low = 0;
    let high = this.entries.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.entries[middle].descriptor < descriptor) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  has(descriptor: number): boolean {
    const index = this.from(descriptor);
    return index < this.entries.length && this.entries[index].descriptor === descriptor;
  }

  /** The first entry that takes an object of this length, 0 being a read or a group, or `NONE`. */
  find(descriptor: number, length: number, needed: number, unlocked: boolean): number {
    const tested = needed | (unlocked ? 0 : Attribute.password);
    for (let index = this.from(descriptor); index < this.entries.length; index++) {
      const candidate = this.entries[index];
      if (candidate.descriptor !== descriptor) break;
      if ((candidate.attributes & tested) === needed && length <= candidate.length) return index;
    }
    return NONE;
  }
}
