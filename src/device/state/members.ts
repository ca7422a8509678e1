import { NONE } from "../../bytes/bit-set.ts";
import { copy, equal } from "../../bytes/kernels/copy.ts";
import type { Value } from "../../bytes/value.ts";
import { MAX_NUMBER } from "../model/draft.ts";
import { isIdentifier } from "../model/identifier.ts";
import type { NodeShape } from "../model/shape.ts";
import type { Trunk } from "./trunk.ts";

/** The record of each place in a pool. */
const PRESENT = 0;
const NUMBER = 1;
const NAME_LENGTH = 2;
const RECORD_LENGTH = 3;

/**
 * Who occupies each place of a pool. A place remembers its last member, so that one that returns
 * gets its number back. A new name gets a new number, so that a peer's stale path finds nothing.
 */
export class Members {
  /** The shape of the members, whose ids are `shape.first` onwards. */
  readonly shape: NodeShape;
  /** How many are present. */
  count = 0;
  private readonly records: Int32Array;
  private readonly names: Uint8Array;
  private nextNumber = 1;

  constructor(
    private readonly tree: Trunk,
    readonly pool: NodeShape,
  ) {
    this.shape = pool.children[0] as NodeShape;
    this.records = new Int32Array(this.shape.count * RECORD_LENGTH);
    this.names = new Uint8Array(this.shape.count * pool.maxNameBytes);
  }

  isPresent(id: number): boolean {
    return this.records[this.recordOf(id) + PRESENT] !== 0;
  }

  numberOf(id: number): number {
    return this.records[this.recordOf(id) + NUMBER];
  }

  nameOf(id: number, name: Value): Value {
    const start = this.nameAt(id);
    return name.setString(this.names, start, start + this.records[this.recordOf(id) + NAME_LENGTH]);
  }

  /** The present member with this number, or `NONE`. */
  byNumber(number: number): number {
    const { first, count } = this.shape;
    for (let id = first; id < first + count; id++) {
      if (this.isPresent(id) && this.numberOf(id) === number) return id;
    }
    return NONE;
  }

  /** The present member with this name, or `NONE`. */
  byName(name: Uint8Array, start: number, end: number): number {
    const id = this.lastPlaceOf(name, start, end);
    return id !== NONE && this.isPresent(id) ? id : NONE;
  }

  /**
   * Adds a member with its parameters at their defaults, or finds the one that has this name.
   * Returns `NONE` if the pool is full, the name is not a legal one, or the number is taken.
   */
  add(name: Uint8Array, start: number, end: number, number: number = NONE): number {
    if (end - start > this.pool.maxNameBytes || !isIdentifier(name, start, end)) return NONE;
    const known = this.lastPlaceOf(name, start, end);
    if (known !== NONE && this.isPresent(known)) return known;
    const id = known === NONE ? this.freePlace() : known;
    if (id === NONE || (number !== NONE && this.byNumber(number) !== NONE)) return NONE;
    if (number === NONE) {
      const returning = known !== NONE && this.byNumber(this.numberOf(known)) === NONE;
      number = returning ? this.numberOf(known) : this.freshNumber();
    }
    const record = this.recordOf(id);
    this.count++;
    this.records[record + PRESENT] = 1;
    this.records[record + NUMBER] = number;
    this.records[record + NAME_LENGTH] = end - start;
    copy(name, start, end, this.names, this.nameAt(id));
    this.tree.renew(id);
    return id;
  }

  remove(id: number): void {
    if (!this.isPresent(id)) return;
    this.count--;
    this.records[this.recordOf(id) + PRESENT] = 0;
    this.tree.changed(this.shape, id);
  }

  private recordOf(id: number): number {
    return (id - this.shape.first) * RECORD_LENGTH;
  }

  private nameAt(id: number): number {
    return (id - this.shape.first) * this.pool.maxNameBytes;
  }

  private lastPlaceOf(name: Uint8Array, start: number, end: number): number {
    const { first, count } = this.shape;
    for (let id = first; id < first + count; id++) {
      if (this.records[this.recordOf(id) + NAME_LENGTH] !== end - start) continue;
      if (equal(name, start, end, this.names, this.nameAt(id))) return id;
    }
    return NONE;
  }

  /** A place never used if there is one, so that departed members are remembered longest. */
  private freePlace(): number {
    const { first, count } = this.shape;
    let vacated = NONE;
    for (let id = first; id < first + count; id++) {
      if (this.records[this.recordOf(id) + NAME_LENGTH] === 0) return id;
      if (vacated === NONE && !this.isPresent(id)) vacated = id;
    }
    return vacated;
  }

  private freshNumber(): number {
    for (;;) {
      const number = this.nextNumber;
      this.nextNumber = (number % MAX_NUMBER) + 1;
      if (this.byNumber(number) === NONE) return number;
    }
  }
}
