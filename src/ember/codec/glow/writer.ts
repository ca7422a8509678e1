import type { Value } from "../../../bytes/value.ts";
import { BerWriter } from "../ber/writer.ts";
import type { Dtd } from "./dtd.ts";
import { GLOW } from "./glow-2-50.ts";
import { DEFAULT_MAX_DEPTH, Field, nestingFor, Part } from "./vocabulary.ts";

const DEFAULT_CAPACITY = 2048;

/** The note of an open container is its part, with this bit if all that it holds is definite. */
const DEFINITE = 0x40;
const PART_MASK = DEFINITE - 1;

/** Options of a {@link GlowWriter}. */
export interface GlowWriterOptions {
  /** The size of the buffer: 2,048 unless given. */
  readonly capacity?: number;
  /** The most numbers in a path: 32 unless given. */
  readonly maxDepth?: number;
  /** Gives a definite length to each container that closes in the packet in which it began. */
  readonly compactLengths?: boolean;
  /** Gives a one-byte mantissa a leading zero, without which Wireshark cannot dissect it. */
  readonly padReals?: boolean;
}

/** Writes Glow by the names of parts and fields. The bytes gather in `ber`. */
export class GlowWriter {
  dtd: Dtd = GLOW;

  constructor(
    options: GlowWriterOptions = {},
    readonly ber = new BerWriter(
      options.capacity ?? DEFAULT_CAPACITY,
      nestingFor(options.maxDepth ?? DEFAULT_MAX_DEPTH),
    ),
  ) {
    ber.padsReals = options.padReals ?? false;
    ber.note = Part.message | (options.compactLengths ? DEFINITE : 0);
  }

  /** @internal The outer tag of a field of the open container. */
  tagOf(field: Field): number {
    return this.dtd.layouts[this.ber.note & PART_MASK].tags[field];
  }

  /** Opens a container. A message begins with `Field.root`. */
  begin(field: Field, part: Part, qualified = false): void {
    const ber = this.ber;
    const layout = this.dtd.layouts[part];
    const definite = layout.definite ? DEFINITE : ber.note & DEFINITE;
    const type = qualified ? layout.otherTag : layout.tag;
    ber.begin(this.tagOf(field), type, definite !== 0, part | definite);
  }

  /** Opens an element in a list, and writes its number. */
  beginElement(part: Part, number: number): void {
    this.begin(Field.item, part);
    this.integer(Field.number, number);
  }

  /** Opens an element in the root's list, and writes its path. */
  beginQualified(part: Part, path: ArrayLike<number>, depth: number): void {
    this.begin(Field.item, part, true);
    this.ber.oid(this.tagOf(Field.path), path, depth);
  }

  /**
   * Opens a container whose length is known, so that it can be definite and span packets.
   * @internal
   */
  beginSized(field: Field, part: Part, length: number): void {
    this.ber.beginSized(this.tagOf(field), this.dtd.layouts[part].tag, length, part | DEFINITE);
  }

  end(): void {
    this.ber.end();
  }

  /** Closes all that is open, which completes the message. */
  endMessage(): void {
    this.ber.end(0);
  }

  boolean(field: Field, flag: boolean): void {
    this.ber.boolean(this.tagOf(field), flag);
  }

  integer(field: Field, integer: number): void {
    this.ber.integer(this.tagOf(field), integer);
  }

  /** Writes the first `count` of `numbers` as a RELATIVE-OID. */
  oid(field: Field, numbers: ArrayLike<number>, count: number): void {
    this.ber.oid(this.tagOf(field), numbers, count);
  }

  value(field: Field, value: Readonly<Value>): void {
    this.ber.value(this.tagOf(field), value);
  }

  /**
   * Makes the fields that follow those of `part`, for encoding a fragment ahead of time.
   * @internal
   */
  startWithin(part: Part): void {
    this.ber.note = part | (this.ber.note & DEFINITE);
  }
}
