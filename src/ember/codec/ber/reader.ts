import type { ByteSink } from "../../../ports/stream.ts";
import { feedBer, scanBer } from "../../kernels/ber.ts";
import { MAX_HEADER_BYTES, Scan, Token, UNBOUNDED } from "../../kernels/constants.ts";
import type { Fault } from "../fault.ts";

export { Token };

/**
 * Reads EmBER, in which every item has two tags: an outer one that says what it means, and an inner
 * one that says what it is. Input is written in pieces of any size, and `next` walks through it.
 */
export class BerReader implements ByteSink {
  /** A value's contents lie in `bytes[start, end)` until the next `write`. */
  readonly bytes: Uint8Array;
  /** Laid out as `Scan` says. */
  readonly state: Int32Array;
  /** What the latest scan returned, be it that of `next` or one of Glow. */
  item = 0;

  /** `maxNesting` counts containers, each of which is two TLVs. */
  constructor(maxValueBytes: number, maxNesting: number) {
    this.bytes = new Uint8Array(maxValueBytes + MAX_HEADER_BYTES);
    this.state = new Int32Array(Scan.records + 2 * (2 * maxNesting + 2));
    this.state[Scan.records] = UNBOUNDED;
  }

  next(): Token {
    this.item = scanBer(this.bytes, this.state, 0);
    return (this.item & 0xff) as Token;
  }

  /** After `next`, the item's outer tag, or 0 if it has none. */
  get tag(): number {
    return (this.item >> 8) & 0xff;
  }

  /** The item's inner tag. */
  get type(): number {
    return (this.item >> 16) & 0xff;
  }

  get start(): number {
    return this.state[Scan.start];
  }

  get end(): number {
    return this.state[Scan.at];
  }

  get fault(): Fault {
    return this.state[Scan.fault] as Fault;
  }

  /** How far the message has been read. After a fault, where the faulty item starts. */
  get offset(): number {
    return this.state[Scan.origin] + this.state[Scan.at];
  }

  /** Whether the input so far ends between two messages. */
  get idle(): boolean {
    const { state } = this;
    return state[Scan.top] === 0 && state[Scan.at] === state[Scan.filled];
  }

  /** Takes input, and returns how much. It takes some whenever `next` has returned `more`. */
  write(source: Uint8Array, start: number, end: number): number {
    return feedBer(source, start, end, this.bytes, this.state);
  }

  reset(): void {
    this.state.fill(0, 0, Scan.place);
  }

  /** Gives up on the message. */
  fail(fault: Fault): Token {
    this.state[Scan.fault] = fault;
    return Token.fault;
  }

  /** Takes an outer tag for one even without its constructed bit, as Glow 2.0 prints them. */
  set opensPrimitiveTags(opens: boolean) {
    this.state[Scan.opensPrimitiveTags] = opens ? 1 : 0;
  }
}
