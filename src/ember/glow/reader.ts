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
  /** The container that begins or ends, or that holds the value. */
  part: Part = Part.message;
  /** The field that the value or the beginning container fills. */
  field: Field = Field.root;
  /** Valid until the next `write` or `next`. A RELATIVE-OID comes as octets, for `readOid`. */
  readonly value = new Value();
  /** The path of the innermost element is `path[0, depth)`, once its number or path is read. */
  readonly path: Int32Array;
  depth = 0;
  /** How many unknown items have been passed over. */
  skipped = 0;
  /** The layer below, for a value's type and for the cause and offset of a fault. */
  readonly ber: BerReader;
  /** The DTD of this message, and its entry for `field`. */
  dtd: Dtd = GLOW;
  rule: Rule = GLOW.layouts[Part.message].rules[0];

  /** For each open container, its part and the depth within it. */
  private level = 0;
  private readonly parts: Uint8Array;
  private readonly depths: Uint16Array;
  /** How many containers of an unknown item are open. */
  private unknown = 0;

  constructor(options: GlowReaderOptions = {}) {
    const { maxValueBytes = DEFAULT_MAX_VALUE_BYTES, maxDepth = DEFAULT_MAX_DEPTH } = options;
    const nesting = nestingFor(maxDepth);
    this.ber = new BerReader(Math.max(maxValueBytes, MAX_OID_NUMBER_BYTES * maxDepth), nesting);
    this.path = new Int32Array(maxDepth);
    // Containers without an outer tag take one TLV each, so twice as many of them can be open.
    this.parts = new Uint8Array(2 * nesting + 2);
    this.depths = new Uint16Array(this.parts.length);
    this.parts[0] = Part.message;
  }

  /** Starts on a new message. */
  reset(dtd: Dtd = GLOW): void {
    this.dtd = dtd;
    this.level = this.depth = this.unknown = 0;
    this.ber.reset();
  }

  /** Takes input, and returns how much. It takes some whenever `next` has returned `more`. */
  write(source: Uint8Array, start: number, end: number): number {
    return this.ber.write(source, start, end);
  }

  next(): Token {
    const { ber, level } = this;
    const part = this.parts[level] as Part;
    this.part = part;
    this.depth = this.depths[level];
    for (;;) {
      const token = ber.next();
      if (token === Token.more || token === Token.fault) return token;
      if (this.unknown > 0) {
        if (token === Token.begin) this.unknown++;
        else if (token === Token.end) this.unknown--;
        continue;
      }
      if (token === Token.end) {
        this.level = level - 1;
        return token;
      }

      const layout = this.dtd.layouts[part];
      const ruleNumber = layout.ruleNumbers[ber.tag];
      if (ruleNumber !== 0) {
        const rule = layout.rules[ruleNumber - 1];
        this.rule = rule;
        this.field = rule.field;
        if (token !== Token.begin) return this.readPrimitive(rule, token);
        const inner = this.dtd.partOf(rule, ber.type);
        if (inner !== undefined) return this.enter(inner);
      }
      this.skipped++;
      if (token === Token.begin) this.unknown = 1;
    }
  }

  private enter(part: Part): Token {
    // A template's element stands in the template's own place.
    if (isElement(part) && this.field !== Field.element) {
      if (this.depth === this.path.length) return this.ber.fail(Fault.tooDeep);
      this.path[this.depth++] = NONE;
    }
    const level = ++this.level;
    this.parts[level] = this.part = part;
    this.depths[level] = this.depth;
    return Token.begin;
  }

  private readPrimitive(rule: Rule, token: Token): Token {
    if (rule.field === Field.number && isElement(this.part)) {
      return token === Token.value && this.readPlace() ? token : this.ber.fail(Fault.path);
    }
    const { type } = this.ber;
    const fits = token === Token.value && type < 32 && (rule.primitives & (1 << type)) !== 0;
    return fits && this.readValue() ? Token.value : Token.unreadable;
  }

  private readValue(): boolean {
    const { value } = this;
    const { type, bytes, start, end } = this.ber;
    switch (type) {
      case Universal.integer:
        return readInteger(bytes, start, end, value);
      case Universal.string:
        value.setString(bytes, start, end);
        return true;
      case Universal.real:
        return readReal(bytes, start, end, value);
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

  /** Reads an element's number or path. Which it is follows from the value, not from the tag. */
  private readPlace(): boolean {
    const { path, value, level } = this;
    const { type, bytes, start, end } = this.ber;
    if (type === Universal.integer) {
      if (!readInteger(bytes, start, end, value) || value.number !== (value.low | 0)) return false;
      if (this.parts[level - 1] !== Part.template) path[this.depth - 1] = value.low;
      return true;
    }
    if (type !== Universal.oid) return false;

    // Only the root may hold qualified elements. Deeper down they are taken if they keep to their
    // parent's path, which its other children still need.
    const inherited = this.depths[level - 1];
    const depth = readOid(bytes, start, end, path, inherited);
    if (depth < inherited) return false;
    this.depths[level] = this.depth = depth;
    this.field = Field.path;
    value.setOctets(bytes, start, end);
    return true;
  }
}
