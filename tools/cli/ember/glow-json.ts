// Glow as JSON, without loss. The DTD's tables say which fields there are and what each may hold.

import { Universal } from "../../../src/ember/codec/ber/tags.ts";
import { hexOf } from "../../../src/ember/codec/display/display.ts";
import type { Dtd, Rule } from "../../../src/ember/codec/glow/dtd.ts";
import { GLOW } from "../../../src/ember/codec/glow/glow-2-50.ts";
import type { GlowElement, GlowMessage } from "../../../src/ember/codec/glow/message.ts";
import { DEFAULT_MAX_DEPTH, isElement, Part } from "../../../src/ember/codec/glow/vocabulary.ts";

type Members = Record<string, unknown>;

/** The keys and indexes that lead to a member. */
type Path = readonly (string | number)[];

/** A member that Glow has no room for. */
export class FieldError extends TypeError {
  constructor(
    readonly path: Path,
    problem: string,
  ) {
    const steps = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`));
    super(`${steps.join("").slice(1)} ${problem}`);
  }
}

/** Converts one primitive. */
type Leaf = (rule: Rule, member: unknown, where: Path) => unknown;

const MAX_NUMBER = 2 ** 31 - 1;
const MAX_SHOWN = 80;

function allows({ primitives }: Rule, type: number): boolean {
  return (primitives & (1 << type)) !== 0;
}

function isObject(member: unknown): member is Members {
  return typeof member === "object" && member !== null;
}

function convert(dtd: Dtd, part: Part, container: unknown, where: Path, leaf: Leaf): unknown {
  const { rules, isList, name } = dtd.layouts[part];
  const member = (rule: Rule, value: unknown, at: Path): unknown => {
    const { parts } = rule;
    if (parts.length === 0) return leaf(rule, value, at);
    if (parts.length === 1) return convert(dtd, parts[0], value, at, leaf);
    // Only in Glow 2.0 can a list stand among the elements.
    const { kind = Array.isArray(value) ? "streams" : "", ...rest } = isObject(value) ? value : {};
    const chosen = parts.find((each) => dtd.layouts[each].name === kind);
    if (chosen === undefined) {
      const kinds = new Set(parts.map((each) => dtd.layouts[each].name));
      throw new FieldError(at, `has no known kind, which are ${[...kinds].join(", ")}`);
    }
    if (chosen === Part.streams) return convert(dtd, chosen, value, at, leaf);
    return { kind, ...(convert(dtd, chosen, rest, at, leaf) as Members) };
  };
  if (!isObject(container) || Array.isArray(container) !== isList) {
    throw new FieldError(where, `is not ${isList ? "a list" : "an object"}`);
  }
  if (Array.isArray(container)) {
    return container.map((item, index) => member(rules[0], item, [...where, index]));
  }
  const { path } = container;
  // Glow 2.0 has no qualified elements, but a peer can put a path in place of a number.
  if (path !== undefined && !rules.some((rule) => rule.name === "path") && dtd !== GLOW) {
    const others = convert(dtd, part, { ...container, path: undefined }, where, leaf);
    return { path, ...(others as Members) };
  }
  const given = Object.keys(container).filter((key) => container[key] !== undefined);
  const stranger = given.find((key) => !rules.some((rule) => rule.name === key));
  if (stranger !== undefined) {
    throw new FieldError([...where, stranger], `is no field of ${name}`);
  }
  const present = rules.filter((rule) => container[rule.name] !== undefined);
  const converted = Object.fromEntries(
    present.map((rule) => [rule.name, member(rule, container[rule.name], [...where, rule.name])]),
  );
  const { number } = converted;
  if (isElement(part) && typeof number === "number" && number !== (number | 0)) {
    throw new FieldError([...where, "number"], `cannot be ${number}`);
  }
  return converted;
}

/** A bare whole number is an INTEGER and any other a REAL. All else says what it is. */
function writeLeaf(rule: Rule, member: unknown): unknown {
  if (member instanceof Uint8Array) return { octets: hexOf(member) };
  if (typeof member === "bigint") {
    return Number.isSafeInteger(Number(member)) ? Number(member) : { integer: String(member) };
  }
  if (typeof member !== "number" || !allows(rule, Universal.real)) return member;
  if (!Number.isFinite(member)) return { real: String(member) };
  return Number.isInteger(member) ? { real: member } : member;
}

function readTagged(rule: Rule, { octets, integer, real }: Members): unknown {
  if (
    typeof octets === "string" &&
    /^([\da-f]{2})*$/i.test(octets) &&
    allows(rule, Universal.octets)
  ) {
    return Uint8Array.from(Buffer.from(octets, "hex"));
  }
  if (typeof integer === "string" && /^-?\d{1,64}$/.test(integer)) {
    if (BigInt.asIntN(64, BigInt(integer)) !== BigInt(integer)) return undefined;
    return allows(rule, Universal.real) ? BigInt(integer) : readPrimitive(rule, Number(integer));
  }
  if (!allows(rule, Universal.real)) return undefined;
  const isReal =
    typeof real === "number" || ["NaN", "Infinity", "-Infinity"].includes(real as string);
  return isReal ? Number(real) : undefined;
}

function readPrimitive(rule: Rule, member: unknown): unknown {
  const fitting = (type: number): unknown => (allows(rule, type) ? member : undefined);
  if (member === null) return fitting(Universal.null);
  if (typeof member === "string") return fitting(Universal.string);
  if (typeof member === "boolean") return fitting(Universal.boolean);
  if (Array.isArray(member)) {
    const isPath = member.every((it) => Number.isInteger(it) && it >= 0 && it <= MAX_NUMBER);
    const isTooDeep = rule.name === "path" && member.length > DEFAULT_MAX_DEPTH;
    return isPath && !isTooDeep ? fitting(Universal.oid) : undefined;
  }
  if (typeof member !== "number") return readTagged(rule, member as Members);
  if (allows(rule, Universal.real)) return Number.isSafeInteger(member) ? BigInt(member) : member;
  const isLong = Number.isInteger(member) && Math.abs(member) <= 2 ** 63;
  return isLong ? fitting(Universal.integer) : undefined;
}

function readLeaf(rule: Rule, member: unknown, where: Path): unknown {
  const value = readPrimitive(rule, member);
  if (value === undefined)
    throw new FieldError(where, `cannot be ${JSON.stringify(member).slice(0, MAX_SHOWN)}`);
  return value;
}

export function messageToJson(message: GlowMessage, dtd: Dtd = GLOW): Members {
  const [[name, root]] = Object.entries(message) as [keyof GlowMessage, unknown][];
  return { [name]: convert(dtd, Part[name], root, [name], writeLeaf) };
}

/** Throws a `FieldError` that names the first place that is wrong. */
export function elementsFromJson(json: unknown): GlowElement[] {
  return convert(GLOW, Part.elements, json, ["elements"], readLeaf) as GlowElement[];
}
