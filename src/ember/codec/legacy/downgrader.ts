import { type Value, ValueType } from "../../../bytes/value.ts";
import { narrowToLatin1 } from "../../kernels/latin1.ts";
import { Token } from "../ber/reader.ts";
import { Universal } from "../ber/tags.ts";
import { integerSize, itemSize } from "../ber/writer.ts";
import { GlowReader } from "../glow/reader.ts";
import { Command, Field, GlowAccess, GlowType, Part } from "../glow/vocabulary.ts";
import { GlowWriter } from "../glow/writer.ts";
import { FORMULA_SEPARATOR, GLOW_2_0, LegacyCommand, legacyDepth, LINE_FEED } from "./glow-2-0.ts";
import { Predefined } from "./glow-2-0.ts";

/** What closing one level of the tree and opening another can take. */
const LEVEL_BYTES = 48;

/** An element, its contents, and the children among those. */
const CONTAINERS_PER_LEVEL = 3;

const DEGREE_SIGN = 0xb0;
const SPACE = 0x20;

/** The containers that have a counterpart. All others are passed over, with what they hold. */
function exists(part: Part): boolean {
  return GLOW_2_0.layouts[part] !== undefined;
}

function commandOf(number: number): number {
  if (number === Command.subscribe) return LegacyCommand.subscribe;
  return number === Command.unsubscribe ? LegacyCommand.unsubscribe : number;
}

/** Replaces the first `byte` in a string. */
function replace({ bytes, start, end }: Value, byte: number, replacement: number): void {
  let at = start;
  while (at < end && bytes[at] !== byte) at++;
  if (at < end) bytes[at] = replacement;
}

/** Rewrites Ember+ as Glow 2.0, a token at a time. Qualified elements come out nested. */
export class Downgrader {
  readonly reader: GlowReader;
  readonly writer: GlowWriter;

  /** The numbers of the elements that are open in `writer`, and the kind of the innermost. */
  private readonly path: Int32Array;
  private part: Part = Part.node;
  /** How many containers without a counterpart are open in `reader`. */
  private skipping = 0;
  private isNamed = false;
  private streamIdentifier = 0;

  /** `backlog` is how much the caller lets gather in `writer` before it consumes some. */
  constructor(maxDepth: number, maxValueBytes: number, backlog: number) {
    this.reader = new GlowReader({ maxDepth, maxValueBytes });
    const capacity = backlog + LEVEL_BYTES * (maxDepth + 1) + this.reader.ber.bytes.length;
    const depth = legacyDepth(maxDepth);
    this.writer = new GlowWriter({ capacity, maxDepth: depth, compactLengths: true });
    this.writer.dtd = GLOW_2_0;
    this.path = new Int32Array(maxDepth);
  }

  /** Starts on a new message. */
  restart(): void {
    this.reader.reset();
    this.skipping = 0;
  }

  /** Takes the token that `reader` has just given. */
  add(token: Token): void {
    const { part, field, value } = this.reader;
    if (token === Token.begin) {
      if (this.skipping > 0 || !exists(part)) this.skipping++;
    } else if (token === Token.end) {
      if (this.skipping > 0) this.skipping--;
      else if (part === Part.elements || part === Part.streams) this.writer.endMessage();
    } else if (token === Token.value && this.skipping === 0) {
      if (part === Part.node || part === Part.parameter) this.beginElement(part);
      else if (part === Part.streamEntry) this.takeStream(field, value);
      else if (part !== Part.command) this.writeField(field, value);
      else if (field === Field.number) this.writeCommand(commandOf(value.number));
    }
  }

  /** Closes and opens containers until the innermost is the list under the element at `depth`. */
  private enterList(depth: number): void {
    const { writer, path } = this;
    const wanted = this.reader.path;
    if (writer.ber.level === 0) writer.begin(Field.root, Part.elements);
    const open = Math.floor((writer.ber.level + 1) / CONTAINERS_PER_LEVEL);
    let shared = 0;
    while (shared < Math.min(open, depth) && path[shared] === wanted[shared]) shared++;
    while (writer.ber.level > CONTAINERS_PER_LEVEL * shared + 1) writer.end();
    for (let level = shared; level <= depth; level++) {
      if (writer.ber.level < CONTAINERS_PER_LEVEL * level + 1) {
        this.enterContents();
        writer.begin(Field.children, Part.children);
      }
      if (level < depth) this.openElement(Part.node, level);
    }
  }

  private openElement(part: Part, level: number): void {
    this.path[level] = this.reader.path[level];
    this.part = part;
    this.isNamed = false;
    this.writer.beginElement(part, this.path[level]);
  }

  private beginElement(part: Part): void {
    const { depth } = this.reader;
    this.enterList(depth - 1);
    this.openElement(part, depth - 1);
  }

  private enterContents(): void {
    const { writer, part } = this;
    if (writer.ber.level % CONTAINERS_PER_LEVEL === 0) return;
    writer.begin(Field.contents, part === Part.node ? Part.nodeContents : Part.parameterContents);
  }

  /** The ASN.1 gives a command a tag more than other types, so the writer cannot open it. */
  private writeCommand(number: number): void {
    const { writer } = this;
    const { ber } = writer;
    const { tag, tags } = GLOW_2_0.layouts[Part.command];
    const length = itemSize(integerSize(number >> 31, number));
    this.enterList(this.reader.depth);
    ber.header(writer.tagOf(Field.item), tag, 2 + length);
    ber.bytes[ber.length++] = Universal.sequence;
    ber.bytes[ber.length++] = length;
    ber.integer(tags[Field.number], number);
  }

  private takeStream(field: Field, { type, number }: Value): void {
    const { writer } = this;
    if (field === Field.streamIdentifier) this.streamIdentifier = number;
    const isNumber = type === ValueType.integer || type === ValueType.real;
    if (field !== Field.value || !isNumber || !(Math.abs(number) < 2 ** 63)) return;
    if (writer.ber.level === 0) {
      writer.begin(Field.root, Part.elements);
      writer.begin(Field.item, Part.streams);
    }
    writer.begin(Field.item, Part.streamEntry);
    writer.integer(Field.streamIdentifier, this.streamIdentifier);
    writer.integer(Field.value, Math.round(number));
    writer.end();
  }

  private writeField(field: Field, value: Value): void {
    const { writer } = this;
    const { type, number } = value;
    if (GLOW_2_0.layouts[this.reader.part].tags[field] === 0) return;
    if (type === ValueType.null || type === ValueType.octets) return;
    // The ASN.1 has only integers for a default, and no online state in a node's description.
    if (field === Field.default && (type === ValueType.real || type === ValueType.string)) return;
    if (field === Field.isOnline && this.isNamed && number !== 0) return;
    this.isNamed ||= field === Field.identifier;

    this.enterContents();
    if (field === Field.access) writer.boolean(field, (number & GlowAccess.write) !== 0);
    else if (field === Field.type) this.writeType(number);
    else if (type === ValueType.string) this.writeText(field, value);
    else if (type === ValueType.boolean && field !== Field.isOnline) writer.integer(field, number);
    else writer.value(field, value);
  }

  private writeType(type: number): void {
    if (type === GlowType.trigger) this.writer.boolean(Field.type, true);
    if (type === GlowType.boolean) this.writer.integer(Field.enumeration, Predefined.falseTrue);
  }

  /** It changes the text where it lies in the reader, which has no more use for it. */
  private writeText(field: Field, text: Value): void {
    text.end = narrowToLatin1(text.bytes, text.start, text.end);
    if (field === Field.formula) replace(text, LINE_FEED, FORMULA_SEPARATOR);
    // The mark before a unit came with a later version.
    if (field === Field.format) replace(text, DEGREE_SIGN, SPACE);
    this.writer.value(field, text);
  }
}
