import { box, type Bytes, type Part, row, text, words } from "../mutation.ts";
import type { Random } from "../random.ts";

const COMMA = 0x2c;

export const JSON_WORDS = words(
  ...["null", "true", "false", "0", "-1", "1.5", "1e999", "65536", "9223372036854775807"],
  ...['""', '"é😀"', '"\\ud800"', '"\\u0000"', '"__proto__"', '"constructor"', "[]", "{}"],
  ...["[", "]", "{", "}", ",", ":", '"', "\\", " ", "\n", "\r"],
);

/** Each member brings its own comma, so that it can be moved or repeated. */
function list(open: string, close: string, members: Part[]): Part {
  const trimmed = (body: Bytes) => (body.at(-1) === COMMA ? body.slice(0, -1) : body);
  const wrap = (body: Bytes) => text(open).concat(trimmed(body), text(close));
  return box(wrap, ...members.map((member) => box((body) => body.concat(COMMA), member)));
}

export function json(value: unknown): Part {
  if (Array.isArray(value)) return list("[", "]", value.map(json));
  if (typeof value !== "object" || value === null) return text(JSON.stringify(value));
  const members = Object.entries(value).map(([key, member]) =>
    row(text(JSON.stringify(key)), text(":"), json(member)),
  );
  return list("{", "}", members);
}

export function anyValue(random: Random, depth = 0): unknown {
  const inner = () => anyValue(random, depth + 1);
  if (depth > 2 || random.oneIn(2)) {
    return random.pick([null, true, 0, -6.5, 2 ** 60, 1e-7, "", "Live", 'é"\n', [1, 2]]);
  }
  if (random.oneIn(2)) return random.some(3, inner);
  return Object.fromEntries(random.some(3, () => [random.pick(["a", "gain", "0", ""]), inner()]));
}
