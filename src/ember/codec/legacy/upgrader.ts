import { NONE } from "../../../bytes/bit-set.ts";
import { encodeUtf8 } from "../../../bytes/utf8.ts";
import { type Value, ValueType } from "../../../bytes/value.ts";
import { countMatching, widenLatin1 } from "../../kernels/latin1.ts";
import { Token } from "../ber/reader.ts";
import { Universal } from "../ber/tags.ts";
import { MAX_OID_NUMBER_BYTES } from "../ber/writer.ts";
import { Fault } from "../fault.ts";
import { GlowReader } from "../glow/reader.ts";
import { Command, Field, GlowAccess, GlowType, isElement, Part } from "../glow/vocabulary.ts";
import { GlowWriter } from "../glow/writer.ts";
import { FORMULA_SEPARATOR, GLOW_2_0, LegacyCommand, legacyDepth, LINE_FEED } from "./glow-2-0.ts";
import { Predefined } from "./glow-2-0.ts";

/** The containers that one token can close and open. */
const ENVELOPE_BYTES = 96;

const FALSE_TRUE = encodeUtf8("False\nTrue");
const OFF_ON = encodeUtf8("Off\nOn");

/** The levels of the writer at which the root's list, and an element's contents, are open. */
const IN_ROOT = 1;
const IN_CONTENTS = 3;

function commandOf(number: number): number {
  if (number === LegacyCommand.subscribe) return Command.subscribe;
  if (number === LegacyCommand.unsubscribe) return Command.unsubscribe;
  return number === LegacyCommand.getDirectory ? Command.getDirectory : NONE;
}

/**
 * Rewrites Glow 2.0 as Ember+, a token at a time. Every element comes out qualified, which undoes
 * the two things that Ember+ cannot nest: children among the contents, and streams among children.
 */
export class Upgrader {
  readonly reader: GlowReader;
  readonly writer: GlowWriter;
  /** Set when a message turns out to be empty, which is how Glow 2.0 keeps a connection alive. */
  sawKeepAlive = false;

  private root: Part = Part.elements;
  /** The kind of the innermost element, and whether nothing has been written for it yet. */
  private part: Part = Part.node;
  private isBare = false;
  private isEmpty = true;

  constructor(maxDepth: number, maxValueBytes: number) {
    const depth = legacyDepth(maxDepth);
    this.reader = new GlowReader({ maxDepth: depth, maxValueBytes });
    this.reader.ber.opensPrimitiveTags = true;
    const textBytes = 2 * this.reader.ber.bytes.length;
    const capacity = ENVELOPE_BYTES + MAX_OID_NUMBER_BYTES * depth + textBytes;
    this.writer = new GlowWriter({ capacity, maxDepth: 1 });
    this.reset();
  }

  reset(): void {
    this.reader.reset(GLOW_2_0);
    this.writer.ber.reset();
  }

  /** Takes the token that `reader` has just given. What `writer` held must have been consumed. */
  add(token: Token): void {
    const { part, field, value } = this.reader;
    if (token === Token.begin) this.begin(part);
    else if (token === Token.end) this.end(part);
    else if (part === Part.command) this.writeCommand(token === Token.value ? value.number : NONE);
    else if (part === Part.streamEntry) {
      if (token === Token.value) this.writer.value(field, value);
    } else if (isElement(part)) return;
    else if (token === Token.value) this.writeField(field, value);
    else if (field === Field.value) this.writeUnreadable();
  }

  private begin(part: Part): void {
    this.isEmpty = part === Part.elements;
    if (isElement(part)) {
      this.closeElement();
      this.part = part;
      this.isBare = true;
    } else if (part === Part.streamEntry) {
      this.enterRoot(Part.streams);
      this.writer.begin(Field.item, part);
    }
  }

  private end(part: Part): void {
    if (part === Part.elements) {
      this.sawKeepAlive ||= this.isEmpty;
      this.writer.endMessage();
    } else if (isElement(part) || part === Part.streamEntry) {
      if (this.isBare && isElement(part)) this.beginElement();
      this.closeElement();
      this.part = Part.node;
    }
  }

  private closeElement(): void {
    const { writer } = this;
    while (writer.ber.level > IN_ROOT) writer.end();
  }

  private enterRoot(root: Part): void {
    const { writer } = this;
    this.isBare = false;
    this.closeElement();
    if (root !== this.root) writer.endMessage();
    if (writer.ber.level === 0) writer.begin(Field.root, root);
    this.root = root;
  }

  private beginElement(): void {
    const { path, depth } = this.reader;
    this.enterRoot(Part.elements);
    for (let level = 0; level < depth; level++) {
      if (path[level] < 0) this.reader.ber.fail(Fault.path);
    }
    this.writer.beginQualified(this.part, path, depth);
  }

  private writeCommand(number: number): void {
    const { writer } = this;
    if (this.reader.depth === 0) {
      this.enterRoot(Part.elements);
    } else {
      this.beginElement();
      writer.begin(Field.children, Part.children);
    }
    writer.beginElement(Part.command, commandOf(number));
    this.closeElement();
  }

  private enterContents(): void {
    const { writer, reader } = this;
    if (writer.ber.level === IN_CONTENTS) return;
    this.part = reader.part === Part.nodeContents ? Part.node : Part.parameter;
    this.beginElement();
    writer.begin(Field.contents, reader.part);
  }

  private writeField(field: Field, value: Value): void {
    const { writer } = this;
    this.enterContents();
    if (field === Field.access) {
      writer.integer(field, value.number !== 0 ? GlowAccess.readWrite : GlowAccess.read);
    } else if (field === Field.type) {
      if (value.number !== 0) writer.integer(field, GlowType.trigger);
    } else if (value.type === ValueType.string) {
      this.writeText(field, value.bytes, value.start, value.end);
    } else if (field !== Field.enumeration) {
      writer.value(field, value);
    } else if (value.number === Predefined.falseTrue || value.number === Predefined.offOn) {
      const names = value.number === Predefined.falseTrue ? FALSE_TRUE : OFF_ON;
      this.writeText(field, names, 0, names.length);
    }
  }

  /** A provider must answer even a value that it cannot read, so it gets one of no legal type. */
  private writeUnreadable(): void {
    this.enterContents();
    this.writer.ber.header(this.writer.tagOf(Field.value), Universal.oid, 0);
  }

  private writeText(field: Field, latin1: Uint8Array, start: number, end: number): void {
    const { ber } = this.writer;
    const length = end - start + countMatching(latin1, start, end, 0x80, 0x80);
    ber.header(this.writer.tagOf(field), Universal.string, length);
    const first = ber.length;
    ber.length = widenLatin1(latin1, start, end, ber.bytes, first);
    for (let at = first; field === Field.formula && at < ber.length; at++) {
      if (ber.bytes[at] === FORMULA_SEPARATOR) ber.bytes[at] = LINE_FEED;
    }
  }
}
