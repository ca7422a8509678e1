import { NONE } from "../../../bytes/bit-set.ts";
import { memberName } from "../../../bytes/enumeration.ts";
import { ValueType } from "../../../bytes/value.ts";
import { readOid } from "../../kernels/scan.ts";
import { Token } from "../ber/reader.ts";
import { Universal } from "../ber/tags.ts";
import { Fault } from "../fault.ts";
import type { Dtd, Rule } from "./dtd.ts";
import { GLOW } from "./glow-2-50.ts";
import type { GlowMessage } from "./message.ts";
import { GlowReader } from "./reader.ts";
import { Field } from "./vocabulary.ts";

/** Bytes that are no Glow message. */
export class GlowError extends Error {
  constructor(
    readonly fault: Fault,
    /** Where in the message the fault lies. */
    readonly offset: number,
  ) {
    super(`The Glow message is broken at byte ${offset} (${memberName(Fault, fault)}).`);
  }
}

type Container = Record<string, unknown> | unknown[];

/** Gathers the tokens of a reader into plain objects. It allocates freely. */
export class MessageBuilder {
  private open: Container[] = [{}];

  constructor(private readonly reader: GlowReader) {}

  /** Takes the token that the reader has just given. Returns the message if that completes it. */
  add(token: Token): GlowMessage | undefined {
    if (token === Token.begin) {
      this.begin();
    } else if (token === Token.value) {
      const rule = this.reader.rule;
      this.put(this.reader.field === Field.path ? "path" : rule.name, this.valueOf(rule));
    } else if (token === Token.end) {
      this.open.pop();
      if (this.open.length === 1) return this.restart();
    } else if (token === Token.fault) {
      this.restart();
    }
    return undefined;
  }

  private restart(): GlowMessage {
    const [message] = this.open;
    this.open = [{}];
    return message as GlowMessage;
  }

  private begin(): void {
    const { rule, dtd, part } = this.reader;
    const { name, isList } = dtd.layouts[part];
    const isRoot = rule.field === Field.root;
    const isChoice = rule.parts.length > 1 && !isRoot;
    const container = isList ? [] : isChoice ? { kind: name } : {};
    this.put(isRoot ? name : rule.name, container);
    this.open.push(container);
  }

  private put(name: string, member: unknown): void {
    const container = this.open[this.open.length - 1];
    if (Array.isArray(container)) container.push(member);
    else if (member !== undefined) container[name] = member;
  }

  private valueOf(rule: Rule): unknown {
    const { value, ber } = this.reader;
    if (ber.type === Universal.oid) {
      const numbers = new Int32Array(value.end - value.start);
      const count = readOid(value.bytes, value.start, value.end, numbers);
      return count === NONE ? undefined : Array.from(numbers.subarray(0, count));
    }
    if (value.type !== ValueType.integer) return value.toPlain();
    if ((rule.primitives & (1 << Universal.real)) === 0) return value.number;
    return Number.isSafeInteger(value.number) ? BigInt(value.number) : value.toBigInt();
  }
}

/** Decodes one whole message, without its framing, into plain objects. Throws a `GlowError`. */
export function decodeGlow(bytes: Uint8Array, dtd: Dtd = GLOW): GlowMessage {
  const reader = new GlowReader({ maxValueBytes: bytes.length });
  const builder = new MessageBuilder(reader);
  reader.reset(dtd);
  reader.write(bytes, 0, bytes.length);
  for (let token = reader.next(); token !== Token.more; token = reader.next()) {
    if (token === Token.fault) throw new GlowError(reader.ber.fault, reader.ber.offset);
    const message = builder.add(token);
    if (message) return message;
  }
  throw new GlowError(reader.ber.idle ? Fault.encoding : Fault.cutMessage, reader.ber.offset);
}
