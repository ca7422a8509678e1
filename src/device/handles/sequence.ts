import { readSample, sampleBytes, writeSample } from "../../bytes/sample.ts";
import type { SequenceShape } from "../model/shape.ts";
import type { Feeds } from "../state/feeds.ts";
import type { Tree } from "../state/tree.ts";

/** What can be wrong with a sequence's values. The flags can be added together. */
export const Quality = Object.freeze({
  valid: 0,
  unknown: 1,
  clipped: 2,
  settling: 4,
  invalid: 8,
  overrun: 16,
});

/** Why a sequence triggered. */
export const TriggerKind = Object.freeze({ unknown: 0, level: 1, start: 2 });

/** A block that a peer has sent, in `bytes[start, end)`. It lasts until the listener returns. */
export class Block {
  /** @internal */
  constructor(
    private readonly feeds: Feeds,
    private readonly shape: SequenceShape,
  ) {}

  get bytes(): Uint8Array {
    return this.feeds.bytes;
  }

  get start(): number {
    return this.feeds.inboundStart;
  }

  get end(): number {
    return this.feeds.inboundEnd;
  }

  /** How many numbers a raw block holds. */
  get length(): number {
    return (this.end - this.start) / sampleBytes(this.shape.type);
  }

  /** One of them, with scale and offset applied. */
  at(index: number): number {
    const { type, scale, offset } = this.shape;
    const stored = readSample(this.feeds.view, this.start + index * sampleBytes(type), type);
    return stored * scale + offset;
  }
}

/**
 * The application's handle on a sequence. A `time` is that of the block's first value, on the scale
 * of `Runtime.now`. Unless it is given, raw values with a period are timed by their count, and all
 * others are timed now. Sending allocates nothing and never waits.
 */
export class Sequence {
  /** @internal */
  constructor(
    private readonly tree: Tree,
    private readonly shape: SequenceShape,
  ) {}

  /** Whether anyone is listening, so that costly work can be left undone. */
  get wanted(): boolean {
    const { carriers } = this.tree.feeds;
    for (let index = 0; index < carriers.length; index++) {
      if (carriers[index].wants(this.shape)) return true;
    }
    return false;
  }

  /** Sends one number. An integer type stores NaN as its lowest number, for "no result". */
  send(number: number, time?: number): boolean {
    if (!this.takesNumbers(1)) return false;
    return this.sendBytes(this.tree.feeds.bytes, 0, this.store(0, number), time);
  }

  /** Sends a vector, or several values. Returns false if they are too many, or not whole. */
  sendAll(numbers: ArrayLike<number>, time?: number): boolean {
    if (!this.takesNumbers(numbers.length)) return false;
    let end = 0;
    for (let index = 0; index < numbers.length; index++) end = this.store(end, numbers[index]);
    return this.sendBytes(this.tree.feeds.bytes, 0, end, time);
  }

  /** Sends a frame, or values as they are stored. An empty block says only that time has passed. */
  sendBytes(bytes: Uint8Array, start: number, end: number, time?: number): boolean {
    const { feeds } = this.tree;
    if (this.shape.toDevice || !feeds.admits(this.shape, end - start)) return false;
    for (let index = 0; index < feeds.carriers.length; index++) {
      feeds.carriers[index].block(this.shape, bytes, start, end, time);
    }
    return true;
  }

  /** Changes the seconds between values. Returns false unless it was defined with a `period`. */
  setPeriod(seconds: number): boolean {
    const clock = this.tree.feeds.clocks[this.shape.slot];
    if (!clock || !(seconds > 0 && seconds < Infinity)) return false;
    if (clock.rate !== 1 / seconds) clock.restart();
    clock.rate = 1 / seconds;
    return true;
  }

  /** Gives the values that follow these `Quality` flags. */
  setQuality(flags: number): void {
    this.tree.feeds.qualities[this.shape.slot] = flags;
  }

  /** Marks an event, with a `TriggerKind`. Call it before sending the values that hold it. */
  trigger(kind: number, time?: number): void {
    const { carriers } = this.tree.feeds;
    for (let index = 0; index < carriers.length; index++) {
      carriers[index].trigger(this.shape, kind, time);
    }
  }

  /** Calls `listener` with each block that a peer sends to the device. */
  onBlock(listener: (block: Block) => unknown): void {
    const block = new Block(this.tree.feeds, this.shape);
    this.tree.callbacks.listen(this.shape, () => listener(block));
  }

  private takesNumbers(count: number): boolean {
    const { framed, toDevice, type, maxBytes } = this.shape;
    return !framed && !toDevice && count * sampleBytes(type) <= maxBytes;
  }

  private store(at: number, number: number): number {
    const { type, scale, offset } = this.shape;
    writeSample(this.tree.feeds.view, at, type, (number - offset) / scale);
    return at + sampleBytes(type);
  }
}
