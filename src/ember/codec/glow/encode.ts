import { encodeUtf8 } from "../../../bytes/utf8.ts";
import { Value } from "../../../bytes/value.ts";
import { packReal } from "../../kernels/real-script.ts";
import { Universal } from "../ber/tags.ts";
import { BerWriter, MAX_OID_NUMBER_BYTES } from "../ber/writer.ts";
import type { Dtd, Rule } from "./dtd.ts";
import { GLOW } from "./glow-2-50.ts";
import type { GlowMessage, GlowValue } from "./message.ts";
import { DEFAULT_MAX_DEPTH, Field, nestingFor, Part } from "./vocabulary.ts";
import { GlowWriter } from "./writer.ts";

/** More than any one item takes, beside the contents of a string or a list of numbers. */
const HEADROOM = 256;

/** Options of `encodeGlow`. */
export interface EncodeOptions {
  /** Gives every container a definite length, which is shorter. */
  readonly compactLengths?: boolean;
  /** Gives a one-byte mantissa a leading zero, without which Wireshark cannot dissect it. */
  readonly padReals?: boolean;
  readonly dtd?: Dtd;
}

/** It calls no kernel, because it also runs while XS preloads, when native code cannot. */
class GrowingWriter extends BerWriter {
  /** `bytes` may be replaced at any call of this. */
  reserve(count: number): void {
    if (this.length + count + HEADROOM <= this.bytes.length) return;
    const bytes = new Uint8Array(2 * (this.length + count + HEADROOM));
    bytes.set(this.bytes);
    this.bytes = bytes;
  }

  /** Writes a string. One of ASCII, as most are, needs no copy in UTF-8 first. */
  text(tag: number, text: string): void {
    const start = this.length;
    this.reserve(text.length);
    this.header(tag, Universal.string, text.length);
    const { bytes, length } = this;
    let units = 0;
    for (let index = 0; index < text.length; index++) {
      units |= bytes[length + index] = text.charCodeAt(index);
    }
    this.length += text.length;
    if (units < 0x80) return;

    const utf8 = encodeUtf8(text);
    this.length = start;
    this.header(tag, Universal.string, utf8.length);
    this.raw(utf8, 0, utf8.length);
  }

  override raw(source: Uint8Array, start: number, end: number): void {
    this.reserve(end - start);
    this.bytes.set(source.subarray(start, end), this.length);
    this.length += end - start;
  }

  protected override putReal(real: number, at: number): number {
    return packReal(real, this.bytes, at);
  }
}

interface Chosen {
  readonly kind: keyof typeof Part;
}

function partOf({ kind }: Chosen, parts: readonly Part[], name: string): Part {
  if (parts.includes(Part[kind])) return Part[kind];
  throw new TypeError(`"${kind}" is no kind of Glow ${name}.`);
}

class Encoder {
  private readonly ber = new GrowingWriter(0, nestingFor(DEFAULT_MAX_DEPTH));
  private readonly writer: GlowWriter;
  private readonly value = new Value();
  /** By part, copies of the rules met so far, since V8 is slow to read a frozen array. */
  private readonly rules: Rule[][] = [];

  constructor(part: Part, options: EncodeOptions) {
    this.writer = new GlowWriter(options, this.ber);
    this.writer.dtd = options.dtd ?? GLOW;
    this.writer.startWithin(part);
  }

  finish(): Uint8Array {
    return this.ber.bytes.slice(0, this.ber.length);
  }

  members(part: Part, members: object, skipped?: Field): void {
    const { rules, isList } = this.writer.dtd.layouts[part];
    if (isList) {
      const rule = rules[0];
      for (const item of members as unknown[]) this.member(rule, item);
      return;
    }
    for (const rule of (this.rules[part] ??= [...rules])) {
      const member = (members as Record<string, unknown>)[rule.name];
      if (member !== undefined && rule.field !== skipped) this.member(rule, member);
    }
  }

  container(field: Field, part: Part, members: object): void {
    const { path } = members as { path?: number[] };
    if (this.ber.level === nestingFor(DEFAULT_MAX_DEPTH)) {
      throw new RangeError(`A Glow tree can be ${DEFAULT_MAX_DEPTH} elements deep at most.`);
    }
    this.ber.reserve(MAX_OID_NUMBER_BYTES * (path?.length ?? 0));
    if (path) this.writer.beginQualified(part, path, path.length);
    else this.writer.begin(field, part);
    this.members(part, members, Field.path);
    this.ber.reserve(0);
    this.writer.end();
  }

  private member({ field, name, parts, primitives, tag }: Rule, member: unknown): void {
    const { ber } = this;
    ber.reserve(0);
    if (primitives === 0) {
      const part = parts.length === 1 ? parts[0] : partOf(member as Chosen, parts, name);
      this.container(field, part, member as object);
    } else if (typeof member === "string") {
      ber.text(tag, member);
    } else if (typeof member === "boolean") {
      ber.boolean(tag, member);
    } else if (typeof member === "number" && (primitives & (1 << Universal.real)) === 0) {
      ber.integer(tag, member);
    } else if (Array.isArray(member)) {
      ber.reserve(MAX_OID_NUMBER_BYTES * member.length);
      ber.oid(tag, member as number[], member.length);
    } else {
      ber.value(tag, toValue(member as GlowValue, this.value));
    }
  }
}

/** Puts a plain value in a record. It allocates. */
export function toValue(plain: GlowValue, value: Value): Value {
  if (plain === null) return value.setNull();
  if (typeof plain === "boolean") return value.setBoolean(plain);
  if (typeof plain === "bigint") {
    const number = Number(plain);
    return Number.isSafeInteger(number) ? value.setInteger(number) : value.setBigInt(plain);
  }
  if (typeof plain === "number") return value.setReal(plain);
  if (typeof plain !== "string") return value.setOctets(plain, 0, plain.length);
  const utf8 = encodeUtf8(plain);
  return value.setString(utf8, 0, utf8.length);
}

/** Encodes some fields of a container, without the container, to be copied into messages later. */
export function encodeFields(part: Part, fields: object, options: EncodeOptions = {}): Uint8Array {
  const encoder = new Encoder(part, options);
  encoder.members(part, fields);
  return encoder.finish();
}

/** Encodes one whole message, without its framing. */
export function encodeGlow(message: GlowMessage, options: EncodeOptions = {}): Uint8Array {
  const encoder = new Encoder(Part.message, options);
  const { elements, streams, invocationResult } = message;
  if (streams) encoder.container(Field.root, Part.streams, streams);
  else if (invocationResult) encoder.container(Field.root, Part.invocationResult, invocationResult);
  else encoder.container(Field.root, Part.elements, elements ?? []);
  return encoder.finish();
}
