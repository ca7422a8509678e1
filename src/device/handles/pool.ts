import { NONE } from "../../bytes/bit-set.ts";
import { writeUtf8 } from "../../bytes/utf8.ts";
import { Value } from "../../bytes/value.ts";
import { MAX_NUMBER } from "../model/draft.ts";
import { IDENTIFIER_RULE, isIdentifier } from "../model/identifier.ts";
import type { Members } from "../state/members.ts";
import type { Accessor } from "./accessor.ts";

/**
 * The application's handle on a pool. A handle on a member belongs to its place in the pool: with
 * its listeners, it passes to the next member that takes the place.
 */
export class Pool<Member> {
  constructor(
    private readonly accessor: Accessor,
    private readonly members: Members,
    /** A handle for each place, present or not, for attaching listeners at start-up. */
    readonly places: readonly Member[],
  ) {}

  /**
   * Adds a member with its parameters at their defaults, or finds the one that has this name.
   * Returns undefined if the pool is full or `number` is taken.
   */
  add(name: string, number?: number): Member | undefined {
    const { scratch } = this.accessor;
    const end = this.encode(name);
    if (end < 0 || !isIdentifier(scratch, 0, end)) {
      const limit = `fits in ${this.members.pool.maxNameBytes} bytes`;
      throw new RangeError(`Choose another name than "${name}": ${IDENTIFIER_RULE}, and ${limit}.`);
    }
    if (number !== undefined && (number & MAX_NUMBER) !== number) {
      throw new RangeError(`A member's number is a whole number from 0 to ${MAX_NUMBER}.`);
    }
    return this.handleOf(this.members.add(scratch, 0, end, number));
  }

  get(name: string): Member | undefined {
    return this.handleOf(this.find(name));
  }

  /** Returns whether there was such a member. */
  remove(name: string): boolean {
    const id = this.find(name);
    if (id !== NONE) this.members.remove(id);
    return id !== NONE;
  }

  /** Allocates the names of the present members. */
  names(): string[] {
    const { members } = this;
    return this.places
      .map((_, index) => members.shape.first + index)
      .filter((id) => members.isPresent(id))
      .map((id) => members.nameOf(id, new Value()).toPlain() as string);
  }

  private encode(name: string): number {
    return writeUtf8(name, this.accessor.scratch, 0, this.members.pool.maxNameBytes);
  }

  private find(name: string): number {
    const end = this.encode(name);
    return end < 0 ? NONE : this.members.byName(this.accessor.scratch, 0, end);
  }

  private handleOf(id: number): Member | undefined {
    return id === NONE ? undefined : this.places[id - this.members.shape.first];
  }
}
