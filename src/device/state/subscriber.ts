import { BitSet, NONE } from "../../bytes/bit-set.ts";

/**
 * A dirty bit for each element. What the bit means follows from the element's kind: a parameter has
 * a new value, a node went online or offline or joined or left its pool, a route changed, or a call
 * of this subscriber's has ended.
 */
export class Subscriber extends BitSet {
  /** While false, changes pass it by. */
  active = true;
  private cursor = 0;

  /** `wake` is called when the set stops being empty. It should only arrange to run later. */
  constructor(
    ids: number,
    private readonly wake: () => void,
  ) {
    super(ids);
  }

  mark(id: number): void {
    if (this.active && this.add(id) && this.size === 1) this.wake();
  }

  /** Removes and returns a dirty element, or `NONE`. It goes round, so that none is starved. */
  take(): number {
    let id = this.next(this.cursor);
    if (id === NONE) id = this.next(0);
    if (id !== NONE) this.delete(id);
    this.cursor = id + 1;
    return id;
  }
}
