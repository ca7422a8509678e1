import { Value } from "../../../bytes/value.ts";
import type { ByteSink } from "../../../ports/stream.ts";
import { PART_MASK, Scan } from "../../kernels/constants.ts";
import { scanGlow } from "../../kernels/scan.ts";
import { BerReader, readInteger, readReal, Token } from "../ber/reader.ts";
import { Universal } from "../ber/tags.ts";
import { MAX_OID_NUMBER_BYTES } from "../ber/writer.ts";
import type { Dtd, Rule } from "./dtd.ts";
import { GLOW } from "./glow-2-50.ts";
import { DEFAULT_MAX_DEPTH, Field, nestingFor, Part } from "./vocabulary.ts";

const DEFAULT_MAX_VALUE_BYTES = 4096;

const TOKEN_BITS = 3;
const TOKEN_MASK = (1 << TOKEN_BITS) - 1;

function readValue({ type, bytes, start, end }: BerReader, value: Value): boolean {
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

/** A bit for each part that is not among these. */
function allBut(parts: readonly Part[]): number {
  return parts.reduce((bits, part) => bits & ~(1 << part), -1);
}

/** The parts whose begin, whose end and whose own values are of interest. */
export interface TokenSelection {
  readonly begins: readonly Part[];
  readonly ends: readonly Part[];
  readonly values: readonly Part[];
}

/** Limits of a {@link GlowReader}. */
export interface GlowReaderOptions {
  /** A longer value is reported as unreadable: 4,096 unless given. */
  readonly maxValueBytes?: number;
  /** A longer path is a fault: 32 unless given. */
  readonly maxDepth?: number;
  /** Reports only these tokens, which saves much time on XS. The path is kept all the same. */
  readonly only?: TokenSelection;
}

/**
 * Reads Glow as a series of tokens, from input that may be split anywhere. It keeps track of the
 * path, whether elements come nested or qualified, and passes over tags that it does not know.
 */
export class GlowReader implements ByteSink {
  /** The layer below, for a value's type and for the cause and offset of a fault. */
  readonly ber: BerReader;
  /** The container that begins or ends, or that holds the value. */
  part: Part = Part.message;
  /** The field that the value or the beginning container fills. */
  field: Field = Field.root;
  /** The path of the innermost element is `path[0, depth)`, once its number or path is read. */
  readonly path: Int32Array;
  /** The DTD of this message. */
  dtd: Dtd = GLOW;

  constructor(
    options: GlowReaderOptions = {},
    /** Valid until the next `write` or `next`. A RELATIVE-OID comes as octets, for `readOid`. */
    readonly value = new Value(),
  ) {
    const { maxValueBytes = DEFAULT_MAX_VALUE_BYTES, maxDepth = DEFAULT_MAX_DEPTH } = options;
    const maxBytes = Math.max(maxValueBytes, MAX_OID_NUMBER_BYTES * maxDepth);
    this.ber = new BerReader(maxBytes, nestingFor(maxDepth));
    this.path = new Int32Array(maxDepth);
    this.reset();
    if (!options.only) return;
    this.ber.state[Scan.mutedBegins] = allBut(options.only.begins);
    this.ber.state[Scan.mutedEnds] = allBut(options.only.ends);
    this.ber.state[Scan.mutedValues] = allBut(options.only.values);
  }

  next(): Token {
    const ber = this.ber;
    const item = (ber.item = scanGlow(ber.bytes, ber.state, this.dtd.grammar, this.path));
    const token = (item & TOKEN_MASK) as Token;
    this.part = ((item >> TOKEN_BITS) & PART_MASK) as Part;
    this.field = ((item >> 8) & 0xff) as Field;
    return token !== Token.value || readValue(ber, this.value) ? token : Token.unreadable;
  }

  get depth(): number {
    return this.ber.state[Scan.depth];
  }

  /** @internal The DTD's entry for `field`. */
  get rule(): Rule {
    return this.dtd.rules[(this.ber.item >>> 24) - 1];
  }

  /** How many unknown items have been passed over. */
  get skipped(): number {
    return this.ber.state[Scan.skipped];
  }

  /** Takes input, and returns how much. It takes some whenever `next` has returned `more`. */
  write(source: Uint8Array, start: number, end: number): number {
    return this.ber.write(source, start, end);
  }

  /** Starts on a new message. */
  reset(dtd: Dtd = GLOW): void {
    this.dtd = dtd;
    this.ber.reset();
    this.ber.state[Scan.place] = Part.message;
  }
}
