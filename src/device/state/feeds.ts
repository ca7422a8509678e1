import { copy } from "../../bytes/kernels/copy.ts";
import { Kind, type SequenceShape } from "../model/shape.ts";
import { SampleClock } from "./sample-clock.ts";
import type { Trunk } from "./trunk.ts";

/** A value that is later than this follows a gap. Any other is stamped as if on time. */
const SLACK_MS = 500;

function clockOf({ period }: SequenceShape): SampleClock | undefined {
  return period > 0 ? new SampleClock(1 / period, SLACK_MS) : undefined;
}

/** A service that carries sequences to peers. A `time` is the clock's, or undefined for now. */
export interface Carrier {
  wants(shape: SequenceShape): boolean;
  /** The bytes last only until this returns. */
  block(shape: SequenceShape, bytes: Uint8Array, start: number, end: number, time?: number): void;
  trigger(shape: SequenceShape, kind: number, time?: number): void;
}

/** Where the application's sequences meet the services that carry them. */
export class Feeds {
  readonly carriers: Carrier[] = [];
  /** The quality of each sequence's next block, by its `slot`. */
  readonly qualities: Uint16Array;
  /** By `slot`, for the sequences that have a period. */
  readonly clocks: readonly (SampleClock | undefined)[];
  /** Holds a block on its way out, and after that one on its way in. */
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly inboundStart: number;
  inboundEnd = 0;

  constructor(private readonly tree: Trunk) {
    const shapes = tree.model.shapes.filter((shape) => shape.kind === Kind.sequence);
    const largest = (some: SequenceShape[]): number =>
      Math.max(0, ...some.map((shape) => shape.maxBytes));
    this.qualities = new Uint16Array(shapes.length);
    this.clocks = shapes.map(clockOf);
    this.inboundStart = largest(shapes.filter((shape) => !shape.toDevice && !shape.framed));
    const inboundBytes = largest(shapes.filter((shape) => shape.toDevice));
    this.bytes = new Uint8Array(this.inboundStart + inboundBytes);
    this.view = new DataView(this.bytes.buffer);
  }

  /** Whether a block is no larger than declared, and holds whole values. */
  admits(shape: SequenceShape, size: number): boolean {
    return size <= shape.maxBytes && (shape.framed || size % shape.valueBytes === 0);
  }

  /** The time of a block that was given none: by the count of its values, where that is known. */
  timeOf(shape: SequenceShape, size: number, now: number): number {
    const clock = shape.framed || size === 0 ? undefined : this.clocks[shape.slot];
    return clock ? clock.advance(size / shape.valueBytes, now) : now;
  }

  /** Hands the application a block from a peer. Returns false if the sequence cannot take it. */
  deliver(shape: SequenceShape, bytes: Uint8Array, start: number, end: number): boolean {
    if (!shape.toDevice || shape.barred || !this.admits(shape, end - start)) return false;
    if (!this.tree.isOnline(shape.first)) return false;
    this.inboundEnd = copy(bytes, start, end, this.bytes, this.inboundStart);
    this.tree.callbacks.enqueue(shape, shape.first);
    this.tree.callbacks.dispatch();
    return true;
  }
}
