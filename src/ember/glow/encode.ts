import { packReal } from "../../bytes/ber-real.ts";
import { encodeUtf8 } from "../../bytes/utf8.ts";
import { Value } from "../../bytes/value.ts";
import { MAX_OID_NUMBER_BYTES } from "../ber/oid.ts";
import { Universal } from "../ber/tags.ts";
import { BerWriter } from "../ber/writer.ts";
import type { Dtd, Rule } from "./dtd.ts";
import { GLOW } from "./glow-2-50.ts";
import { DEFAULT_MAX_DEPTH, nestingFor } from "./limits.ts";
import type { GlowMessage, GlowValue } from "./message.ts";
import { Field, Part } from "./vocabulary.ts";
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
  reserve(count: number): void {
    if (this.room >= count + HEADROOM) return;
    const bytes = new Uint8Array(2 * (this.length + count + HEADROOM));
    bytes.set(this.bytes);
    this.bytes = bytes;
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

class Encoder {
  private readonly ber = new GrowingWriter(0, nestingFor(DEFAULT_MAX_DEPTH));
  private readonly writer: GlowWriter;
  private readonly value = new Value();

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
      for (const item of members as unknown[]) this.member(rules[0], item);
      return;
    }
    for (const rule of rules) {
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

  private member({ field, name, parts, primitives }: Rule, member: unknown): void {
    const { writer } = this;
    this.ber.reserve(0);
    if (parts.length > 0) {
      const { kind } = member as { kind: keyof typeof Part };
      const part = parts.length === 1 ? parts[0] : Part[kind];
      if (!parts.includes(part)) throw new TypeError(`"${kind}" is no kind of Glow ${name}.`);
      this.container(field, part, member as object);
    } else if (Array.isArray(member)) {
      this.ber.reserve(MAX_OID_NUMBER_BYTES * member.length);
      writer.oid(field, member as number[], member.length);
    } else if (typeof member === "number" && (primitives & (1 << Universal.real)) === 0) {
      writer.integer(field, member);
    } else {
      writer.value(field, toValue(member as GlowValue, this.value));
    }
  }
}

/** Puts a plain value in a record. It allocates. */
export function toValue(plain: GlowValue, value: Value): Value {
  if (plain === null) return value.setNull();
  if (typeof plain === "boolean") return value.setBoolean(plain);
  if (typeof plain === "bigint") return value.setBigInt(plain);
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
