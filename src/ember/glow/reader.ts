import { NONE } from "../../bytes/bit-set.ts";
import { Value } from "../../bytes/value.ts";
import type { ByteSink } from "../../ports/stream.ts";
import { readInteger } from "../ber/integer.ts";
import { MAX_OID_NUMBER_BYTES, readOid } from "../ber/oid.ts";
import { BerReader, Token } from "../ber/reader.ts";
import { readReal } from "../ber/real.ts";
import { Universal } from "../ber/tags.ts";
import { Fault } from "../fault.ts";
import type { Dtd, Rule } from "./dtd.ts";
import { GLOW } from "./glow-2-50.ts";
import { DEFAULT_MAX_DEPTH, nestingFor } from "./limits.ts";
import { Field, isElement, Part } from "./vocabulary.ts";

const DEFAULT_MAX_VALUE_BYTES = 4096;

/** A place is a container's part, with the depth within it above that. */
const PART_BITS = 6;
const PART_MASK = (1 << PART_BITS) - 1;

/** The place within an item whose tag is not known. */
const UNKNOWN = 0;

function readValue(
  type: number,
  bytes: Uint8Array,
  start: number,
  end: number,
  value: Value,
): boolean {
  switch (type) {
    case Universal.integer:
      return readInteger(bytes, start, end, value);
    case Universal.real:
      return readReal(bytes, start, end, value);
    case Universal.string:
      value.setString(bytes, start, end);
      return true;
    case Universal.boolean:
      value.setBoolean(bytes[start] !== 0);
      return end === start + 1;
    case Universal.null:
      value.setNull();
      return true;
    default:
      value.setOctets(bytes, start, end);
      return true;
  }
}

/** Limits of a {@link GlowReader}. */
export interface GlowReaderOptions {
  /** A longer value is reported as unreadable: 4,096 unless given. */
  readonly maxValueBytes?: number;
  /** A longer path is a fault: 32 unless given. */
  readonly maxDepth?: number;
}

/**
 * Reads Glow as a series of tokens, from input that may be split anywhere. It keeps track of the
 * path, whether elements come nested or qualified, and passes over tags that it does not know.
 */
export class GlowReader implements ByteSink {
  /** The layer below, for a value's type and for the cause and offset of a fault. */
  readonly ber: BerReader;
  /** That of the innermost open container. The others are the notes that `ber` keeps. */
  private place: number = Part.message;
  /** The container that begins or ends, or that holds the value. */
  part: Part = Part.message;
  /** The path of the innermost element is `path[0, depth)`, once its number or path is read. */
  depth = 0;
  readonly path: Int32Array;
  /** The field that the value or the beginning container fills. */
  field: Field = Field.root;
  /** The DTD of this message, and its entry for `field`. */
  dtd: Dtd = GLOW;
  rule: Rule = GLOW.layouts[Part.message].rules[0];
  /** How many unknown items have been passed over. */
  skipped = 0;

  constructor(
    options: GlowReaderOptions = {},
    /** Valid until the next `write` or `next`. A RELATIVE-OID comes as octets, for `readOid`. */
    readonly value = new Value(),
  ) {
    const { maxValueBytes = DEFAULT_MAX_VALUE_BYTES, maxDepth = DEFAULT_MAX_DEPTH } = options;
    const maxBytes = Math.max(maxValueBytes, MAX_OID_NUMBER_BYTES * maxDepth);
    this.ber = new BerReader(maxBytes, nestingFor(maxDepth));
    this.path = new Int32Array(maxDepth);
  }

  next(): Token {
    for (;;) {
      const place = this.place;
      const token = this.ber.next(place);
      this.part = (place & PART_MASK) as Part;
      this.depth = place >> PART_BITS;
      if (token === Token.end) {
        this.place = this.ber.note;
        if (place !== UNKNOWN) return token;
      } else if (token === Token.more || token === Token.fault) {
        return token;
      } else if (place !== UNKNOWN) {
        const layout = this.dtd.layouts[place & PART_MASK];
        const ruleNumber = layout.ruleNumbers[this.ber.tag];
        if (ruleNumber !== 0) {
          const rule = (this.rule = layout.rules[ruleNumber - 1]);
          this.field = rule.field;
          if (token !== Token.begin) return this.readPrimitive(rule, token);
          const partNumber = rule.partNumbers[this.ber.type];
          if (partNumber !== 0) return this.enter(rule.parts[partNumber - 1]);
        }
        this.skipped++;
        if (token === Token.begin) this.place = UNKNOWN;
      }
    }
  }

  /** Takes input, and returns how much. It takes some whenever `next` has returned `more`. */
  write(source: Uint8Array, start: number, end: number): number {
    return this.ber.write(source, start, end);
  }

  /** Starts on a new message. */
  reset(dtd: Dtd = GLOW): void {
    this.dtd = dtd;
    this.place = Part.message;
    this.depth = 0;
    this.ber.reset();
  }

  private enter(part: Part): Token {
    // A template's element stands in the template's own place.
    if (isElement(part) && this.field !== Field.element) {
      if (this.depth === this.path.length) return this.ber.fail(Fault.tooDeep);
      this.path[this.depth++] = NONE;
    }
    this.part = part;
    this.place = part | (this.depth << PART_BITS);
    return Token.begin;
  }

  private readPrimitive(rule: Rule, token: Token): Token {
    const { type, bytes, start, end } = this.ber;
    if (rule.field === Field.number && isElement(this.part)) {
      const isSound = token === Token.value && this.readPlace(type, bytes, start, end);
      return isSound ? token : this.ber.fail(Fault.path);
    }
    const fits = token === Token.value && type < 32 && (rule.primitives & (1 << type)) !== 0;
    return fits && readValue(type, bytes, start, end, this.value) ? token : Token.unreadable;
  }

  /** Reads an element's number or path. Which it is follows from the value, not from the tag. */
  private readPlace(type: number, bytes: Uint8Array, start: number, end: number): boolean {
    const { path, value } = this;
    const outer = this.ber.noteAround;
    if (type === Universal.integer) {
      if (!readInteger(bytes, start, end, value) || value.number !== (value.low | 0)) return false;
      if ((outer & PART_MASK) !== Part.template) path[this.depth - 1] = value.low;
      return true;
    }
    if (type !== Universal.oid) return false;

    // Only the root may hold qualified elements. Deeper down they are taken if they keep to their
    // parent's path, which its other children still need.
    const inherited = outer >> PART_BITS;
    const depth = readOid(bytes, start, end, path, inherited);
    if (depth < inherited) return false;
    this.depth = depth;
    this.place = this.part | (depth << PART_BITS);
    this.field = Field.path;
    value.setOctets(bytes, start, end);
    return true;
  }
}
