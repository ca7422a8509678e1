import { NONE } from "../../../bytes/bit-set.ts";
import type { Member } from "../../../bytes/enumeration.ts";
import { HeldValue, type Value, ValueType } from "../../../bytes/value.ts";
import { Token } from "../../codec/ber/reader.ts";
import type { GlowReader } from "../../codec/glow/reader.ts";
import { Disposition, Field, isElement, Part } from "../../codec/glow/vocabulary.ts";
import { readOid } from "../../kernels/scan.ts";

/** What a {@link Report} is about. */
export const Subject = Object.freeze({
  /** An element, or at depth 0 the root. */
  element: 0,
  /** One target of the matrix at `path`. */
  connection: 1,
  streamEntry: 2,
  /** One value of a function's result. */
  resultValue: 3,
  resultEnd: 4,
  /** One entry of a matrix's list of targets, or of sources. Its number is in `target`. */
  target: 5,
  source: 6,
});
export type Subject = Member<typeof Subject>;

/** The bits of `Report.present`. */
export const Has = Object.freeze({
  identifier: 1,
  value: 2,
  isOnline: 4,
  streamIdentifier: 8,
  templateReference: 16,
  /** A value that was too long, or of no known type. */
  unreadable: 32,
  /** Elements follow within this one. */
  children: 64,
  /** Connections follow within this matrix. */
  connections: 128,
  /** Its targets or its sources do. */
  signals: 256,
});

export interface ReportLimits {
  readonly maxValueBytes: number;
  readonly maxIdentifierBytes: number;
  readonly maxSources: number;
}

function isSignal(part: Part): boolean {
  return part === Part.target || part === Part.source;
}

/**
 * The one reused record in which a consumer passes on what a provider says. It gathers the tokens
 * of an element until they are complete, because the fields of a SET may come in any order.
 */
export class Report {
  subject: Subject = Subject.element;
  part: Part = Part.elements;
  /** The element lies at `path[0, depth)`. */
  readonly path: Int32Array;
  depth = 0;
  present = 0;

  readonly identifier: HeldValue;
  readonly value: HeldValue;
  isOnline = true;
  streamIdentifier = NONE;
  /** `NONE` unless the parameter's stream is packed. */
  streamFormat = NONE;
  streamOffset = 0;
  /** The path of the element's template is `template[0, templateDepth)`. */
  readonly template: Int32Array;
  templateDepth = 0;

  /** A connection's sources are `sources[0, sourceCount)`. The count is `NONE` for too many. */
  target = NONE;
  readonly sources: Int32Array;
  sourceCount = 0;
  disposition: number = Disposition.tally;

  invocationId = NONE;
  success = true;

  /** Whether an element has begun that has not been reported yet. */
  private gathering = false;

  constructor(
    private readonly reader: GlowReader,
    limits: ReportLimits,
    private readonly listener: { onReport(report: Report): void },
  ) {
    this.path = reader.path;
    this.template = new Int32Array(reader.path.length);
    this.identifier = new HeldValue(limits.maxIdentifierBytes);
    this.value = new HeldValue(limits.maxValueBytes);
    this.sources = new Int32Array(limits.maxSources);
  }

  has(bits: number): boolean {
    return (this.present & bits) !== 0;
  }

  /** Whether the path begins with `numbers[0, count)`. */
  startsWith(numbers: ArrayLike<number>, count: number): boolean {
    if (count > this.depth) return false;
    for (let level = count - 1; level >= 0; level--) {
      if (this.path[level] !== numbers[level]) return false;
    }
    return true;
  }

  isAt(numbers: ArrayLike<number>, count: number): boolean {
    return this.depth === count && this.startsWith(numbers, count);
  }

  /** Takes the token that the reader has just given. */
  add(token: Token): void {
    const { part, field, value } = this.reader;
    if (token === Token.begin) this.begin(part);
    else if (token === Token.end) this.end(part);
    else if (token === Token.value) this.take(part, field, value);
    else if (token === Token.fault) this.gathering = false;
    else if (field === Field.sources) this.sourceCount = NONE;
    else if (field === Field.value || part === Part.tuple) this.present |= Has.unreadable;
  }

  private begin(part: Part): void {
    if (isElement(part) || part === Part.elements) {
      if (part !== Part.elements) this.endElement(Has.children);
      this.start(Subject.element, part);
    } else if (part === Part.connection) {
      this.endElement(Has.connections);
      this.start(Subject.connection, Part.matrix);
    } else if (isSignal(part)) {
      this.endElement(Has.signals);
      this.start(part === Part.target ? Subject.target : Subject.source, Part.matrix);
    } else if (part === Part.streamEntry) {
      this.start(Subject.streamEntry, part);
    } else if (part === Part.invocationResult) {
      this.start(Subject.resultValue, part);
    }
  }

  private start(subject: Subject, part: Part): void {
    this.subject = subject;
    this.part = part;
    this.depth = this.reader.depth;
    this.gathering = subject === Subject.element;
    this.present = this.streamOffset = this.sourceCount = 0;
    this.streamFormat = this.target = this.invocationId = NONE;
    this.disposition = Disposition.tally;
    this.success = true;
  }

  private end(part: Part): void {
    if (isElement(part) || part === Part.elements) {
      this.endElement(0);
    } else if (part === Part.connection || part === Part.streamEntry || isSignal(part)) {
      this.listener.onReport(this);
    } else if (part === Part.invocationResult) {
      this.subject = Subject.resultEnd;
      this.listener.onReport(this);
    }
  }

  private endElement(following: number): void {
    if (!this.gathering) return;
    this.gathering = false;
    this.present |= following;
    if (this.depth === 0 || this.path[this.depth - 1] !== NONE) this.listener.onReport(this);
  }

  private take(part: Part, field: Field, value: Value): void {
    if (part === Part.connection) return this.takeConnection(field, value);
    switch (field) {
      case Field.number:
        if (isSignal(part)) this.target = value.number;
        break;
      case Field.path:
        this.depth = this.reader.depth;
        break;
      case Field.identifier:
        // One that is too long equals no name that is sought, and neither does a null.
        if (!this.identifier.hold(value)) this.identifier.type = ValueType.null;
        this.present |= Has.identifier;
        break;
      case Field.value:
        if (part !== Part.enumEntry) this.takeValue(value);
        break;
      case Field.isOnline:
        this.isOnline = value.number !== 0;
        this.present |= Has.isOnline;
        break;
      case Field.streamIdentifier:
        this.streamIdentifier = value.number;
        this.present |= Has.streamIdentifier;
        break;
      case Field.format:
        if (part === Part.streamDescriptor) this.streamFormat = value.number;
        break;
      case Field.offset:
        this.streamOffset = value.number;
        break;
      case Field.templateReference:
        this.templateDepth = readOid(value.bytes, value.start, value.end, this.template);
        if (this.templateDepth > 0) this.present |= Has.templateReference;
        break;
      case Field.invocationId:
        this.invocationId = value.number;
        break;
      case Field.success:
        this.success = value.number !== 0;
        break;
      case Field.item:
        if (this.subject !== Subject.resultValue) break;
        this.takeValue(value);
        this.listener.onReport(this);
    }
  }

  private takeValue(value: Value): void {
    this.present |= this.value.hold(value) ? Has.value : Has.unreadable;
  }

  private takeConnection(field: Field, value: Value): void {
    if (field === Field.target) this.target = value.number;
    else if (field === Field.disposition) this.disposition = value.number;
    else if (field === Field.sources) {
      this.sourceCount = readOid(value.bytes, value.start, value.end, this.sources);
    }
  }
}
