// Calls each kernel in C and in TypeScript with the same random arguments. All arrays of a call are
// views of one arena, so that they can overlap and a stray write shows.

import * as native from "native:kernels";
import * as reference from "reference:kernels";
import { encodeGlow } from "../../../src/ember/codec/glow/encode.ts";
import { GLOW } from "../../../src/ember/codec/glow/glow-2-50.ts";
import { GlowReader } from "../../../src/ember/codec/glow/reader.ts";
import { Scan } from "../../../src/ember/kernels/constants.ts";
import { report } from "../../../tools/xs/meter.ts";

declare function allowCollection(allowed: boolean): void;
declare function poison(bytes: Uint8Array, poisoned: boolean): void;

const CASES = 600;
const ARENA_BYTES = 1536;

let state = 0x5101;
function random(): number {
  state ^= state << 13;
  state ^= state >>> 17;
  return (state ^= state << 5);
}
const between = (low, high) => low + ((random() >>> 0) % (high - low + 1));
const oneIn = (count) => between(1, count) === 1;
const oneOf = (...choices) => choices[between(0, choices.length - 1)];

/** An array of a call, yet to be laid over an arena. */
class View {
  /** What it starts with, in place of the arena's noise. */
  contents: ArrayLike<number> = [];
  constructor(
    readonly type,
    readonly length,
    readonly offset = 8 * between(0, (ARENA_BYTES - length * type.BYTES_PER_ELEMENT) >> 3),
  ) {}
  get end() {
    return this.offset + this.length * this.type.BYTES_PER_ELEMENT;
  }
  overlaps(other) {
    return Math.max(this.offset, other.offset) < Math.min(this.end, other.end);
  }
}

const array = (type, most) => new View(type, oneIn(12) ? 0 : between(1, most));
const bytes = () => array(Uint8Array, oneOf(8, 40, 160));
const integers = () => array(Int32Array, 24);
const reals = () => array(Float64Array, 24);
/** The same array, another view nearby, or any array at all. */
const near = (view, make = bytes) => {
  const other = make();
  const offset = Math.min(
    view.offset + oneOf(0, 8, 16),
    (ARENA_BYTES - other.end + other.offset) & ~7,
  );
  return oneOf(view, new View(other.type, other.length, offset), other, other);
};
/** Mostly a position in the array, or else one outside it. */
const within = ({ length }) => (oneIn(6) ? between(-20, length + 20) : between(0, length));
const anywhere = (view) => (oneIn(20) ? oneOf(-1, 1) * 2 ** 27 : within(view));
const range = (view) => {
  if (oneIn(25)) return oneOf([2 ** 27, 2 ** 27 + 9], [-(2 ** 27), 9 - 2 ** 27]);
  const ends = [within(view), within(view)];
  return oneIn(8) ? ends : ends.sort((left, right) => left - right);
};
const ranged = (view = bytes()) => [view, ...range(view)];
const transfer = () => {
  const source = bytes();
  const target = near(source);
  return [...ranged(source), target, anywhere(target)];
};
const counted = (view) => [view, within(view)];
const bitsOf = (view) => [view, 8 * within(view) + between(0, 7)];

function mergeArguments() {
  const slots = oneOf(between(-1, 12), 4 * between(1, 3));
  const output = () => new View(Uint8Array, Math.max(0, slots + (oneIn(20) ? -1 : between(0, 2))));
  const order = new View(Uint8Array, oneIn(30) ? 70 : 6);
  const outputs = [output(), output(), output()];
  if (outputs.some((each) => each.overlaps(order))) return mergeArguments();
  // Any byte can name a source, so the planes must reach to the 255th.
  const planes = new View(Uint8Array, oneIn(10) ? 300 : 255 * 4 + 24);
  const count = oneIn(10) ? between(-1, order.length + 1) : between(0, 4);
  return [planes, oneOf(4, between(oneIn(10) ? -1 : 0, 4)), order, count, ...outputs, slots];
}

const holding = (type, contents) => Object.assign(new View(type, contents.length), { contents });
const several = (most, make) => Array.from({ length: between(0, most) }, make);

const BER_PIECES = [
  ...["a080", "6b80", "3180", "0000", "0000", "a003020105", "a1053103020101", "0c00", "a200"],
  ...["bf8002", "1f81", "a08400000003", "048102abcd", "0480", "0001", "30ff", "0440", "80020500"],
  ...["a085ffffffffff", "04847ffffff0", `bf${"80".repeat(14)}`],
].map((hex) => hex.match(/../g)!.map((digits) => parseInt(digits, 16)));

/** Pieces of BER, and a state that is mostly one that a scan can have left. */
function scanArguments() {
  const input = several(8, () => oneOf(...BER_PIECES)).flat();
  const endOf = () => (oneIn(4) ? between(0, input.length + 4) : 0x7fffffff);
  const records = several(4, () => [endOf(), oneOf(0, 0xa0, 0x1200)]).flat();
  const [at, origin] = [oneIn(4) ? between(0, 9) : 0, oneIn(4) ? between(0, 5) : 0];
  const top = 2 * between(0, Math.max(0, records.length / 2 - 1));
  const header = Array(Scan.records).fill(0);
  header.splice(0, 4, at, input.length, origin, top);
  header[Scan.opensPrimitiveTags] = oneOf(0, 0, 1);
  const words = [...header, ...records];
  if (oneIn(5)) words[between(0, words.length - 1)] = oneOf(-1, 1, 99, 0x7fffffff, random());
  const spare = Array(oneOf(0, 15, 20, 20)).fill(0);
  const bytes = holding(Uint8Array, [...input, ...spare]);
  return [bytes, holding(Int32Array, [...words, ...spare.slice(0, 6)])];
}

const GLOW_MESSAGES = [
  { kind: "parameter", path: [1, 300], contents: { value: 5n, identifier: "a" } },
  { kind: "node", number: 70000, children: [{ kind: "node", path: [70000, 1], children: [] }] },
  { kind: "template", number: 1, element: { kind: "node", number: 2, contents: {} } },
  { kind: "matrix", number: 1, connections: [{ target: 1, sources: [2] }] },
].flatMap((element: any) =>
  [true, false].map((compactLengths) => encodeGlow({ elements: [element] }, { compactLengths })),
);

/** A message with a few bytes changed, which has been read up to some token. */
function glowArguments() {
  const reader = new GlowReader({ maxValueBytes: 64, maxDepth: between(1, 3) });
  const message = oneOf(...GLOW_MESSAGES).slice();
  several(2, () => (message[between(0, message.length - 1)] ^= oneOf(1, 2, 0x0f, 0x20, random())));
  reader.write(message, 0, message.length);
  several(8, () => reader.next());
  const { bytes, state } = reader.ber;
  for (let mask = 0; mask < 3; mask++) state[Scan.mutedBegins + mask] = oneOf(0, random());
  if (oneIn(8)) state[between(0, Scan.records + 8)] = oneOf(-1, 1, 99, random());
  const grammar = oneIn(50) ? bytes : GLOW.grammar;
  const path = holding(Int32Array, reader.path);
  return [holding(Uint8Array, bytes), holding(Int32Array, state), grammar, path];
}

function realArguments() {
  const first = oneOf(0x80, 0xc0, 0x81, 0xc1, 0x82, between(0x3f, 0x44), between(0, 255));
  const exponent = oneOf([4, 0], [0xfc, 1], [0xfb, 0xd0], [between(0, 255)]);
  const contents = [first, ...exponent, ...several(oneOf(2, 8, 18), () => oneOf(0, 1, random()))];
  const view = holding(Uint8Array, contents);
  return oneIn(5) ? ranged(view) : [view, 0, view.length];
}

const SPECIAL_REALS = [0, -0, NaN, Infinity, -Infinity, 5e-324, 2 ** -1022, Number.MAX_VALUE];
const anyReal = () =>
  oneOf(
    oneOf(...SPECIAL_REALS),
    between(-300, 300) * 2 ** between(-130, 130),
    new Float64Array(Int32Array.of(random(), random()).buffer)[0],
    (random() / 3) * 2 ** between(-1070, -1030),
  );

const ARGUMENTS = {
  scanBer: () => [...scanArguments(), between(0, 4000)],
  scanGlow: glowArguments,
  feedBer: () => [...ranged(), ...scanArguments()],
  readOid: () => [...ranged(), integers(), between(-1, 2)],
  unpackReal: realArguments,
  packReal: () => {
    const target = bytes();
    return [anyReal(), target, anywhere(target)];
  },
  copy: transfer,
  equal: () => {
    const [left, start, ...rest] = transfer();
    return oneIn(3) ? [left, start, rest[0], left, start] : [left, start, ...rest];
  },
  crc: () => [new View(Uint16Array, oneIn(8) ? 99 : 256), oneOf(0xffff, random()), ...ranged()],
  escape: transfer,
  unescape: transfer,
  escapable: () => [...ranged(), between(-2, 60)],
  findDelimiter: ranged,
  clamp: () => [...ranged(), between(-2, 257)],
  blend: () => {
    const from = bytes();
    return [...ranged(from), near(from), between(-9, 270), near(from)];
  },
  merge: mergeArguments,
  residualSum: () => [...counted(integers()), between(-1, 4)],
  packBits: () => [...bitsOf(bytes()), random(), between(-2, 40)],
  packSamples: () => [...bitsOf(bytes()), ...counted(integers()), between(-2, 33)],
  packResiduals: () => [...bitsOf(bytes()), ...counted(integers()), between(-1, 4), between(8, 30)],
  filterSection: () => {
    const source = oneOf(integers, reals)();
    const target = source.type === Float64Array ? near(source, reals) : reals();
    return [new View(Float64Array, 14), between(-1, 8), ...ranged(source), target];
  },
  sumOfSquares: () => counted(reals()),
  largestMagnitude: () => counted(reals()),
  averageOfSquares: () => [...counted(reals()), oneOf(0, 1e-31, 2.5), between(0, 8) / 8],
  mask: () => [...transfer(), between(-1, 4)],
  widen: () => {
    const target = integers();
    return [...counted(bytes()), target, anywhere(target)];
  },
  countMatching: () => [...ranged(), oneOf(0x80, 0xc0, random()), oneOf(0, 0x80)],
  widenLatin1: transfer,
  narrowToLatin1: ranged,
};

/** Arenas of noise, of the bytes that kernels look for, of quiet samples, and of plain reals. */
const SPECIAL = [0, 0, 1, 0x7f, 0x80, 0xc2, 0xc3, 0xf7, 0xf8, 0xfd, 0xfd, 0xfe, 0xff];
const filled = (type, value) =>
  new Uint8Array(type.from({ length: ARENA_BYTES / type.BYTES_PER_ELEMENT }, value).buffer);
const BYTE_ARENAS = [
  filled(Int32Array, random),
  filled(Uint8Array, () => oneOf(...SPECIAL)),
  filled(Int32Array, () => between(-600, 600)),
];
const REAL_ARENA = filled(Float64Array, () => between(-1000, 1000) / oneOf(1e3, 1e3, 1e36));

function lay(args, arena) {
  const made = new Map();
  for (const arg of args) {
    if (arg instanceof View) made.set(arg, new arg.type(arena.buffer, arg.offset, arg.length));
  }
  return args.map((arg) => made.get(arg) ?? arg);
}

function callFenced(kernel, args, arena) {
  const laid = lay(args, arena);
  const views = args.filter((arg) => arg instanceof View);
  const open = views.map(({ offset, end }) => arena.subarray(offset, end));
  // A collection would move the arena from under its fences.
  allowCollection(false);
  poison(arena, true);
  for (let index = 0; index < open.length; index++) poison(open[index], false);
  const result = kernel(...laid);
  poison(arena, false);
  allowCollection(true);
  return result;
}

/** NaN has many bit patterns, so reals are compared as numbers. */
function sameReals(left, right) {
  const other = new Float64Array(right.buffer);
  return new Float64Array(left.buffer).every((value, index) => Object.is(value, other[index]));
}

const scanEndings = { scanBer: new Set(), scanGlow: new Set() };

function compare(name) {
  const results = new Set();
  let writes = 0;
  for (let index = 0; index < (name in scanEndings ? 3 * CASES : CASES); index++) {
    const args = ARGUMENTS[name]();
    const real = args.some((arg) => arg.type === Float64Array);
    const before = new Uint8Array(real ? REAL_ARENA : oneOf(...BYTE_ARENAS));
    lay(args, before).forEach((laid, at) => args[at].contents && laid.set(args[at].contents));
    const [left, right] = [new Uint8Array(before), new Uint8Array(before)];
    const expected = reference[name](...lay(args, left));
    const actual = callFenced(native[name], args, right);
    const same = native.equal(left, 0, ARENA_BYTES, right, 0) || (real && sameReals(left, right));
    if (!Object.is(actual, expected) || !same) return { differs: { args, expected, actual } };
    results.add(actual);
    scanEndings[name]?.add(`${actual & 7} ${lay(args, right)[1][Scan.fault]}`);
    if (!native.equal(before, 0, ARENA_BYTES, right, 0)) writes++;
  }
  return { outcomes: results.size + writes };
}

function thrownBy(call) {
  try {
    call();
  } catch (error) {
    return String(error);
  }
}

const names = Object.keys(reference);
const kernels = names.filter((name) => typeof reference[name] === "function");
const lacking = (name) =>
  kernels.includes(name) ? !native[name] || !ARGUMENTS[name] : native[name] !== reference[name];
report("lacking", names.filter(lacking));

report("kernels", Object.fromEntries(kernels.map((name) => [name, compare(name)])));

report("scanEndings", [[...scanEndings.scanBer], [...scanEndings.scanGlow]]);

const resized = new Uint8Array(8).subarray(2);
report(
  "resized",
  [3, 99, -1, 6].map((length) => (native.resizeView(resized, length), resized.length)),
);

const few = new Uint8Array(4);
report("misuse", [
  thrownBy(() => native.copy([1, 2], 0, 2, few, 0)),
  thrownBy(() => native.copy(few, 0, 2, new Int32Array(2), 0)),
  thrownBy(() => native.copy(few, 0, 2)),
]);
report(
  "wild",
  [NaN, Infinity, -1e300, undefined].map((at) => native.equal(few, 0, 4, few, at)),
);
