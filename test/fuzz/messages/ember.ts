import { crc } from "../../../src/bytes/kernels/crc.ts";
import { CONSTRUCTED, Universal } from "../../../src/ember/codec/ber/tags.ts";
import type { Dtd, Rule } from "../../../src/ember/codec/glow/dtd.ts";
import { encodeGlow } from "../../../src/ember/codec/glow/encode.ts";
import { GLOW } from "../../../src/ember/codec/glow/glow-2-50.ts";
import { Field, Part as GlowPart } from "../../../src/ember/codec/glow/vocabulary.ts";
import { GLOW_2_0 } from "../../../src/ember/codec/legacy/glow-2-0.ts";
import { CRC_SEED, CRC_TABLE } from "../../../src/ember/codec/s101/format.ts";
import { bigEndian, box, type Bytes, type Grammar, littleEndian, type Part } from "../mutation.ts";
import { row, text, words } from "../mutation.ts";
import type { Random } from "../random.ts";

const lengthOf = (length: number) => (length < 0x80 ? [length] : [0x84, ...bigEndian(4, length)]);
const definite = (tag, ...parts) =>
  box((body, length) => [tag].concat(lengthOf(length), body), ...parts);
const indefinite = (tag, ...parts) => box((body) => [tag, 0x80].concat(body, [0, 0]), ...parts);
const container = (random: Random, tag, ...parts) =>
  (random.oneIn(3) ? indefinite : definite)(tag, ...parts);

const NAMES = words("studio", "gain", "label", "", "Régie", "a\nb\n~c", "%.2f dB", "5*;5/");
const REALS = [[], [0x40], [0x42], [0x80, 2, 5], [0xc0, 0xff, 1, 1], [0x81, 4, 0, 1]];

function primitive(random: Random, type: number, field: Field): Bytes {
  if (type === Universal.boolean) return [random.pick([0, 0xff])];
  if (type === Universal.null) return [];
  if (type === Universal.real) return random.pick(REALS);
  if (type === Universal.string) return random.pick(NAMES);
  if (type === Universal.oid) return [1, ...random.some(3, () => random.below(18))];
  if (type === Universal.octets) return random.bytes(12);
  if (field === Field.number) return [random.pick([1, 1, 30, 31, 32, 32, 33, random.below(18)])];
  return random.oneIn(6) ? [1, ...random.bytes(7)] : [random.below(9)];
}

/** Any item that a DTD allows. */
function item(random: Random, dtd: Dtd, rule: Rule, depth: number): Part {
  if (rule.parts.length === 0) {
    const types = Object.values(Universal).filter((it) => it < 32 && rule.primitives & (1 << it));
    const type = random.pick(types);
    return container(random, rule.tag, definite(type, primitive(random, type, rule.field)));
  }
  const { tag, otherTag, rules, isList } = dtd.layouts[random.pick(rule.parts)];
  const odds = depth > 4 ? 6 : 2;
  const isWanted = ({ field }) =>
    field === Field.number || random.oneIn(field === Field.path ? 4 : odds);
  const chosen = isList ? random.some(depth > 4 ? 1 : 2, () => rules[0]) : rules.filter(isWanted);
  const members = depth > 8 ? [] : chosen.map((each) => item(random, dtd, each, depth + 1));
  const inner = container(random, random.pick([tag, otherTag]), ...members);
  return rule.tag === 0 ? inner : container(random, rule.tag, inner);
}

/** The tree of well-formed BER with definite lengths. */
function itemsIn(random: Random, bytes: Bytes): Part[] {
  const items: Part[] = [];
  for (let at = 0; at < bytes.length;) {
    const [tag, first] = [bytes[at], bytes[at + 1]];
    const start = at + 2 + (first < 0x80 ? 0 : first - 0x80);
    const long = bytes.slice(at + 2, start).reduce((sum, byte) => sum * 256 + byte, 0);
    at = start + (first < 0x80 ? first : long);
    const body = bytes.slice(start, at);
    items.push(
      tag & CONSTRUCTED ? container(random, tag, ...itemsIn(random, body)) : definite(tag, body),
    );
  }
  return items;
}

/** A message that names elements of the demo, or of the device that extends it. */
function pointed(random: Random): any {
  const signal = () => random.below(9);
  const value = () => random.pick([null, true, 1n, -(2n ** 63n), -6.5, "On", Uint8Array.of(1)]);
  const order = (number, rest = {}) => [{ kind: "command", number, ...rest }];
  const path = [1, 1 + random.below(17), ...random.some(random.pick([0, 0, 3]), signal)];
  const routes = () => ({
    target: signal(),
    sources: random.some(3, signal),
    operation: random.below(3),
  });
  const invocation = { invocationId: 7, arguments: [random.oneIn(2) ? 5n : value()] };
  const dirFieldMask = random.below(8) - 2;
  return random.pick([
    { kind: "parameter", path, contents: { value: value() } },
    { kind: "parameter", path: [1, random.pick([3, 7])], children: order(30 + random.below(2)) },
    { kind: "node", path: path.slice(0, 1 + random.below(3)), children: order(32) },
    { kind: "node", path: [1], children: order(32, { dirFieldMask }) },
    { kind: "node", path: [1], contents: { identifier: "studio", isOnline: random.oneIn(2) } },
    { kind: "matrix", path: [1, random.pick([8, 12])], connections: [routes(), routes()] },
    { kind: "function", path: [1, 9], children: order(33, { invocation }) },
  ]);
}

function pointedLegacy(random: Random): any {
  const children = [{ kind: "command", number: random.pick([32, 1001, 1002]) }];
  const contents = random.oneIn(2) ? { children } : { value: random.pick([1n, -6.5, "On"]) };
  const parameter = { kind: "parameter", number: 1 + random.below(8), contents };
  const listed = random.oneIn(4) ? children : [parameter];
  return { kind: "node", number: 1, contents: { children: listed } };
}

function glowGrammar(dtd: Dtd, element: (random: Random) => any): Grammar {
  const [root] = dtd.layouts[GlowPart.message].rules;
  return {
    words: NAMES,
    message(random) {
      if (random.oneIn(2)) return item(random, dtd, root, 0);
      const bytes = encodeGlow({ elements: [element(random)] }, { dtd, compactLengths: true });
      return itemsIn(random, Array.from(bytes))[0];
    },
  };
}

export const glow = glowGrammar(GLOW, pointed);
export const legacyGlow = glowGrammar(GLOW_2_0, pointedLegacy);

function anyItem(random: Random, depth: number): Part {
  const tag = random.below(4) * 0x40 + 1 + random.below(30);
  if (random.oneIn(8)) return box((body, length) => [0x5f, 0x81, 5, length & 0xff, ...body], [1]);
  if (depth > 3 || random.oneIn(3)) return definite(tag, random.bytes(random.pick([3, 3, 80])));
  return container(random, tag | CONSTRUCTED, ...random.some(3, () => anyItem(random, depth + 1)));
}

export const ber: Grammar = { message: (random) => anyItem(random, 0) };

export function escapedFrame(contents: Bytes): number[] {
  const sum = ~crc(CRC_TABLE, CRC_SEED, Uint8Array.from(contents), 0, contents.length) & 0xffff;
  const frame = [0xfe];
  for (const byte of contents.concat(littleEndian(2, sum))) {
    if (byte < 0xf8) frame.push(byte);
    else frame.push(0xfd, byte ^ 0x20);
  }
  return frame.concat(0xff);
}

const countedFrame = (contents: Bytes, length: number) =>
  [0xf8, 4].concat(bigEndian(4, length), contents);

const packetHeader = (flags: number) => [0, 0x0e, 0, 1, flags, 1, 2, 50, 2];
const legacyHeader = (flags: number) => [0, 0x10, 1, flags, 1, 0, 0];

function inPackets(header: (flags: number) => number[], size: number, payload: Part): Part {
  return box((body) => {
    const frames: number[] = [];
    for (let at = 0; at < body.length; at += size) {
      const flags = (at === 0 ? 0x80 : 0) | (at + size >= body.length ? 0x40 : 0);
      frames.push(...escapedFrame(header(flags).concat(body.slice(at, at + size))));
    }
    return frames;
  }, payload);
}

function frames(random: Random, payload: (grammar: Grammar) => Part): Part {
  const framing = random.oneIn(4) ? countedFrame : escapedFrame;
  const size = random.pick([9, 1000]);
  switch (random.below(8)) {
    case 0:
      return box(framing, [0], [0x0e], [1 + random.below(3)], [1]);
    case 1:
      return inPackets(legacyHeader, size, payload(legacyGlow));
    case 2:
      return box(escapedFrame, legacyHeader(0), payload(legacyGlow));
    case 3:
    case 4:
      return inPackets(packetHeader, size, payload(glow));
    default:
      return box(framing, packetHeader(0xc0), payload(glow));
  }
}

/** Frames of every kind around any bytes. */
export const s101: Grammar = {
  message: (random) => row(...[1, 2].map(() => frames(random, () => random.bytes(30)))),
};

/** What travels between a consumer and a provider, in either version of Glow. */
export const emberTraffic: Grammar = {
  words: NAMES,
  message: (random) => frames(random, (grammar) => grammar.message(random)),
};

const OPERANDS = words("$", "$", "0", "5", "2.5", "1e308", "9223372036854775807", "pi", ".5e-3");
const OPERATORS = words("+", "-", "*", "/", "\\", "%", "^");
const FUNCTIONS = words("sin", "log", "ln", "sqrt", "round", "int", "sgn", "abs", "ceil", "atan");

function infix(random: Random, depth: number): Part {
  if (depth > 3 || random.oneIn(3)) return random.pick(OPERANDS);
  const inner = () => infix(random, depth + 1);
  const bracketed = (...parts) => box((body) => [0x28].concat(body, 0x29), ...parts);
  if (random.oneIn(8)) return row(text("log"), bracketed(inner(), text(","), inner()));
  if (random.oneIn(3)) return row(random.pick(FUNCTIONS), bracketed(inner()));
  return bracketed(inner(), random.pick(OPERATORS), inner());
}

export const formula: Grammar = {
  words: [...OPERANDS, ...OPERATORS, ...FUNCTIONS, ...words("(", ")", ",", " ", ";")],
  message(random) {
    const step = () => row(random.pick(OPERANDS), text(" "), random.pick(OPERATORS));
    return random.oneIn(3) ? row(step(), ...random.some(3, step)) : infix(random, 0);
  },
};

const FORMAT_PIECES = [
  words("", "Level ", "%% "),
  words("%"),
  words("", "-", "+0", " #"),
  words("", "8", "999999999"),
  words("", ".2", ".101", "."),
  words("d", "f", "e", "G", "X", "lld", "s", "u"),
  words("", " dB", "°C", " °\n dB", "  ° Hz"),
];

/** A parameter's C-style format. */
export const displayFormat: Grammar = {
  words: FORMAT_PIECES.flat(),
  message: (random) => row(...FORMAT_PIECES.map((choices) => random.pick(choices))),
};
