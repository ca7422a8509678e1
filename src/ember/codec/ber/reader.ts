import type { Value } from "../../../bytes/value.ts";
import type { ByteSink } from "../../../ports/stream.ts";
import { MAX_HEADER_BYTES, Scan, Token, UNBOUNDED } from "../../kernels/constants.ts";
import { unpackReal } from "../../kernels/real.ts";
import { feedBer, scanBer } from "../../kernels/scan.ts";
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

/** Reads two's complement into `value`. Returns false if it is empty or needs over 64 bits. */
export function readInteger(bytes: Uint8Array, start: number, end: number, value: Value): boolean {
  if (start === end) return false;
  let low = (bytes[start] << 24) >> 24;
  let high = low >> 31;
  while (++start < end) {
    if (high >> 23 !== high >> 31) return false;
    high = (high << 8) | (low >>> 24);
    low = (low << 8) | bytes[start];
  }
  value.setHalves(high, low);
  return true;
}

/** Reads a REAL into `value`. Returns false for a form that EmBER does not allow. */
export function readReal(bytes: Uint8Array, start: number, end: number, value: Value): boolean {
  const real = unpackReal(bytes, start, end);
  value.setReal(real === false ? 0 : real);
  return real !== false;
}
