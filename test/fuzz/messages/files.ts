// What a device or a command reads from storage.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "jsonc-parser";
import { PACKAGE_ROOT } from "../../../tools/cli/package-root.ts";
import { box, type Bytes, type Grammar, littleEndian, type Part } from "../mutation.ts";
import { row, text, words } from "../mutation.ts";
import type { Random } from "../random.ts";
import { record } from "./bridge.ts";
import { json, JSON_WORDS } from "./json.ts";

const int16 = (value: number) => littleEndian(2, value);
const int32 = (value: number) => littleEndian(4, value);

function chunk(name: string, ...parts: Part[]): Part {
  const wrap = (body: Bytes, length) => int32(length).concat(body, body.length % 2 ? [0] : []);
  return row(text(name), box(wrap, ...parts));
}

export const wav: Grammar = {
  words: words("fmt ", "data", "LIST"),
  message(random) {
    const [tag, size] = random.pick([1, 1, 3]) === 1 ? [1, 1 + random.below(4)] : [3, 4];
    const channels = 1 + random.below(2);
    const rest = [
      int16(channels),
      int32(48_000),
      int32(0),
      int16(channels * size),
      int16(8 * size),
    ];
    const format = random.oneIn(3)
      ? chunk("fmt ", int16(0xfffe), ...rest, littleEndian(8, 22), littleEndian(16, tag))
      : chunk("fmt ", int16(tag), ...rest);
    const remarks = random.some(2, () => chunk("LIST", random.bytes(5)));
    return chunk("RIFF", text("WAVE"), format, ...remarks, chunk("data", random.bytes(60)));
  },
};

/** The memory of an iButton with eight pages, which holds the files A.1 and B.2. */
export const tmexMemory: Grammar = {
  message(random) {
    const page = (number: number, ...parts: Part[]) =>
      box((body) => body.concat(Array(32).fill(0xff)).slice(0, 32), record(number, ...parts));
    const entry = (name, start, count) => row(text(name.padEnd(4)), [count], [start], [count]);
    const control = row([0xaa], [0], [0x80], [0x1f], [0, 0, 0]);
    return row(
      page(0, control, entry("A", 1, 1), [2]),
      page(1, random.bytes(28), [0]),
      page(2, entry("B", 3, 2), [0]),
      page(3, random.bytes(28), [4]),
      page(4, random.bytes(28), [0]),
    );
  },
};

const PATHS = words("gain", "label", "mode", "key", "frames", "router/1", "mixer/2", "gone");

function setting(random: Random): Part {
  const type = random.below(7);
  const sources = row(...random.some(3, () => int32(random.below(5))));
  const real = [0, 0, 0, 0, 0, 0, 0x18, 0xc0];
  const data = [[], [1], littleEndian(8, 2), real, text("Live"), [1, 2], sources][type];
  const path = random.pick(PATHS);
  const wrap = (body, length) => int16(path.length).concat(int32(length), body);
  return row(
    [type],
    box((body, length) => wrap(body, Math.max(0, length - path.length)), path, data),
  );
}

/** The contents of the settings record, which the target then seals. */
export const settings: Grammar = {
  words: PATHS,
  message: (random) => row(setting(random), ...random.some(3, () => setting(random))),
};

const SAMPLE = parse(readFileSync(join(PACKAGE_ROOT, "test/stored/device-1.json"), "utf8"));
const { left, parts, ...PLAIN_ELEMENTS } = SAMPLE.tree;
/** The elements that the sample's services name. */
const NAMED = { ember: "gain", sacn: "level", bridge: "on" };

export const deviceFile: Grammar = {
  words: [
    ...JSON_WORDS,
    ...words("//", "/*", "*/", "\u00a0", "\ufeff", "\u2028", "\0", "[},", "{]"),
    ...words('"node"', '"template"', '"matrix"', '"left"', '"parts/strip"', '"children"'),
  ],
  message(random) {
    const names = random.some(2, () => random.pick(Object.keys(PLAIN_ELEMENTS)));
    const service = random.pick(Object.keys(SAMPLE.services));
    if (NAMED[service]) names.push(NAMED[service]);
    const tree = Object.fromEntries(names.map((name) => [name, SAMPLE.tree[name]]));
    if (random.oneIn(4)) Object.assign(tree, { left, parts });
    const services = { [service]: SAMPLE.services[service] };
    return json({ version: 1, name: "box", tree, services });
  },
};
