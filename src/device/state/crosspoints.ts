import { BitSet, NONE } from "../../bytes/bit-set.ts";

/** A bit for each crosspoint of a matrix. Targets and sources are indices here, not numbers. */
export class Crosspoints {
  private readonly bits: BitSet;

  constructor(
    targets: number,
    private readonly sources: number,
  ) {
    this.bits = new BitSet(targets * sources);
  }

  get size(): number {
    return this.bits.size;
  }

  has(target: number, source: number): boolean {
    return this.bits.has(target * this.sources + source);
  }

  put(target: number, source: number, connected: boolean): boolean {
    return this.bits.put(target * this.sources + source, connected);
  }

  /** The first source from `start` on that is connected to the target, or `NONE`. */
  next(target: number, start: number): number {
    const row = target * this.sources;
    const bit = this.bits.next(row + start, row + this.sources);
    return bit === NONE ? NONE : bit - row;
  }

  /** Fills `row` with the target's sources. */
  read(target: number, row: BitSet): BitSet {
    row.clear();
    let source = this.next(target, 0);
    for (; source !== NONE; source = this.next(target, source + 1)) row.add(source);
    return row;
  }

  /** Makes `row` the target's sources, and returns whether that changed anything. */
  write(target: number, row: BitSet): boolean {
    let changed = false;
    let source = this.next(target, 0);
    for (; source !== NONE; source = this.next(target, source + 1)) {
      if (this.put(target, source, row.has(source))) changed = true;
    }
    for (source = row.next(0); source !== NONE; source = row.next(source + 1)) {
      if (this.put(target, source, true)) changed = true;
    }
    return changed;
  }
}
