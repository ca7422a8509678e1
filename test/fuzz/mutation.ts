// A message is a tree whose leaves are bytes. Mutations change the tree, and lengths and checksums
// are worked out afterwards, so that a broken message still gets past the checks at the door.
import { encodeUtf8 } from "../../src/bytes/utf8.ts";
import type { Random } from "./random.ts";

export type Bytes = readonly number[];
export type Part = Bytes | Box;

export interface Box {
  readonly parts: readonly Part[];
  /** Adds header and trailer. `length` is that of `body`, unless a mutation has it lie. */
  readonly wrap: (body: Bytes, length: number) => Bytes;
}

/** How to write the messages of one format. */
export interface Grammar {
  message(random: Random): Part;
  /** What mutations put in place of a leaf, beside numbers and noise. */
  readonly words?: readonly Bytes[];
}

export const box = (wrap: Box["wrap"], ...parts: Part[]): Box => ({ wrap, parts });
export const row = (...parts: Part[]) => box((body) => body, ...parts);
export const text = (string: string): Bytes => Array.from(encodeUtf8(string));
export const words = (...strings: string[]) => strings.map(text);

export function littleEndian(size: number, value: number): number[] {
  const bytes: number[] = [];
  for (let index = 0; index < size; index++) bytes.push(Math.floor(value / 256 ** index) & 0xff);
  return bytes;
}

export const bigEndian = (size: number, value: number) => littleEndian(size, value).reverse();

const EDGE_BYTES = [0, 1, 2, 0x1f, 0x20, 0x7e, 0x7f, 0x80, 0x81, 0xf8, 0xfd, 0xfe, 0xff];
const EDGES = [7, 8, 15, 16, 24, 31, 32].flatMap((bits) => [2 ** bits - 1, 2 ** bits]);

const isBox = (part: Part): part is Box => !Array.isArray(part);
const splice = <Item>(all: readonly Item[], at: number, count: number, added: readonly Item[]) =>
  all.slice(0, at).concat(added, all.slice(at + count));

function repeat<Item>(items: readonly Item[], times: number): Item[] {
  const all: Item[] = [];
  for (let left = times; left > 0; left--) for (const item of items) all.push(item);
  return all;
}

export function flatten(part: Part): Bytes {
  if (!isBox(part)) return part;
  const body: number[] = [];
  for (const each of part.parts) for (const byte of flatten(each)) body.push(byte);
  return part.wrap(body, body.length);
}

function partsOf(part: Part, found: Part[] = []): Part[] {
  found.push(part);
  if (isBox(part)) for (const each of part.parts) partsOf(each, found);
  return found;
}

/** A copy of the tree in which one part, chosen evenly among all, is what `change` makes of it. */
function changeOne(random: Random, top: Part, change: (part: Part) => Part): Part {
  let countdown = random.below(partsOf(top).length);
  const visit = (part: Part): Part => {
    if (countdown-- === 0) return change(part);
    return isBox(part) && countdown >= 0 ? { ...part, parts: part.parts.map(visit) } : part;
  };
  return visit(top);
}

function mutateBytes(random: Random, bytes: Bytes): Bytes {
  const at = random.below(bytes.length || 1);
  const count = 1 + random.below(8);
  switch (random.below(8)) {
    case 0:
      return splice(bytes, at, 1, [bytes[at] ^ (1 << random.below(8))]);
    case 1:
      return splice(bytes, at, 1, [random.pick(EDGE_BYTES)]);
    case 2:
      return splice(bytes, at, 1, [(bytes[at] + random.below(5) - 2) & 0xff]);
    case 3:
      return random.pick([littleEndian, bigEndian])(bytes.length, random.pick([-1, 0, ...EDGES]));
    case 4:
      return splice(bytes, at, count, []);
    case 5:
      return splice(bytes, at, 0, random.bytes(count));
    case 6:
      return splice(bytes, at, 0, repeat(bytes.slice(at, at + count), 2 ** random.below(8)));
    default:
      return bytes.slice(0, at);
  }
}

function withFalseLength(random: Random, { wrap, parts }: Box): Box {
  const [error, edge] = [random.pick([-2, -1, 1, 2, 0, 0]), random.pick([0, ...EDGES])];
  return { parts, wrap: (body, length) => wrap(body, error ? Math.max(0, length + error) : edge) };
}

/** A box within copies of itself. It stops early, since each round of escaping can double it. */
function nested(part: Box, levels: number): Bytes {
  let bytes = flatten(part);
  for (let left = levels; left > 0 && bytes.length < 1000; left--) {
    bytes = part.wrap(bytes, bytes.length);
  }
  return bytes;
}

function mutatePart(random: Random, part: Part, grammar: Grammar): Part {
  if (random.oneIn(8)) return random.pick(partsOf(grammar.message(random)));
  if (!isBox(part)) {
    if (!grammar.words || random.oneIn(2)) return mutateBytes(random, part);
    const word = random.pick(grammar.words);
    return random.oneIn(2) ? word : splice(part, random.below(part.length + 1), 0, word);
  }
  const { wrap, parts } = part;
  const at = random.below(parts.length || 1);
  const chosen = parts.slice(at, at + 1);
  switch (random.below(6)) {
    case 0:
      return { wrap, parts: splice(parts, at, 1, []) };
    case 1:
      return { wrap, parts: splice(parts, at, 0, repeat(chosen, random.pick([1, 1, 2, 3, 20]))) };
    case 2:
      return { wrap, parts: splice(splice(parts, at, 1, []), 0, 0, chosen) };
    case 3:
      return nested(part, random.pick([1, 2, 16, 70]));
    case 4:
      return withFalseLength(random, part);
    default:
      return mutateBytes(random, flatten(part));
  }
}

function mutatedTree(random: Random, grammar: Grammar, mutations: number): Part {
  let tree = grammar.message(random);
  for (let left = mutations; left > 0; left--) {
    tree = changeOne(random, tree, (part) => mutatePart(random, part, grammar));
  }
  return tree;
}

/** A new message with one to four mutations. */
export function mutant(random: Random, grammar: Grammar): Uint8Array {
  const mutations = random.pick([1, 1, 1, 2, 2, 3, 4]);
  return new Uint8Array(flatten(mutatedTree(random, grammar, mutations)));
}

/** A message in which one part, or a few bytes of one, repeat until they take `size` bytes. */
export function stretched(random: Random, grammar: Grammar, size: number): Uint8Array {
  const stretch = (part: Part): Part => {
    const bytes = flatten(part);
    const whole = isBox(part) && random.oneIn(2);
    const at = whole ? 0 : random.below(bytes.length || 1);
    const unit = whole ? bytes : bytes.slice(at, at + random.pick([1, 1, 2, 3, 8]));
    return splice(bytes, at, 0, repeat(unit, Math.ceil(size / (unit.length || 1))));
  };
  const tree = mutatedTree(random, grammar, random.below(2));
  return new Uint8Array(flatten(changeOne(random, tree, stretch)));
}
