// Routes as they are typed: `2=5`, `Main=Mic 1,Mic 2` or `"1"="L, R"`.

import type { MatrixLabels, RemoteMatrix, RouteWish } from "../../../hosts/node/index.ts";
import { nearest } from "../../../src/device/nearest.ts";
import { UsageError } from "../errors.ts";

/** One route, with each way in which it can be cut into a target and its sources. */
export type TypedRoute = readonly (readonly [target: string, sources: string])[];

/** The numbers that a side of a matrix has, and the labels of those. */
interface Side {
  readonly numbers: ReadonlySet<number>;
  readonly labels: ReadonlyMap<number, string>;
}

/** Reads `2=5 3=1,4 6=`, or one target and its sources as `2 5`. */
export function splitRoutes(words: readonly string[]): TypedRoute[] {
  if (words.length > 1 && !words.some((word) => word.includes("="))) {
    return [[[words[0], words.slice(1).join(",")]]];
  }
  return words.map((word) => {
    const signs = [...word.matchAll(/(?<=.)=/g)];
    if (signs.length === 0) throw new UsageError(`"${word}" is no route. Write TARGET=SOURCE.`);
    return signs.map(({ index }) => [word.slice(0, index), word.slice(index + 1)]);
  });
}

/** Consoles pad their labels to a fixed width, with spaces or with zero bytes. */
function bare(label: string): string {
  return label.replace(/[\s\0]+/g, " ").trim();
}

/** The signals that a text can stand for. A number that the matrix has comes before a label. */
function meanings(text: string, { numbers, labels }: Side): number[] {
  const quoted = /^\s*"(.*)"\s*$/s.exec(text)?.[1];
  const typed = quoted ?? text;
  const number = quoted === undefined && /^\s*\d+\s*$/.test(text) ? [Number(text)] : [];
  if (number.length > 0 && numbers.has(number[0]) && !/^\s*0\d/.test(text)) return number;
  const foldings = [(it: string) => it, bare, (it: string) => bare(it).toLowerCase()];
  const matches = foldings.map((fold) =>
    [...labels].flatMap(([signal, label]) => (fold(label) === fold(typed) ? signal : [])),
  );
  return matches.find(({ length }) => length > 0) ?? number;
}

/** Up to two ways to read a list of signals, in which a comma may also be a part of a label. */
function readings(text: string, side: Side): number[][] {
  const pieces = text.split(",");
  const longest = Math.max(1, ...[...side.labels.values()].map((it) => it.split(",").length));
  const from: number[][][] = [...pieces.map(() => []), [[]]];
  for (let start = pieces.length - 1; start >= 0; start--) {
    if (pieces[start] === "") from[start] = [...from[start + 1]];
    for (let end = start + 1; end <= Math.min(start + longest, pieces.length); end++) {
      const name = pieces.slice(start, end).join(",");
      for (const signal of name === "" ? [] : meanings(name, side)) {
        from[start].push(...from[end].map((rest) => [signal, ...rest]));
      }
    }
    from[start] = from[start].slice(0, 2);
  }
  return from[0];
}

function whyUnclear(path: string, route: TypedRoute, targets: Side, sources: Side): Error {
  const [[target, list]] = route;
  const names = list.split(",").flatMap((name) => (name ? [[name, sources] as const] : []));
  for (const [name, side] of [[target, targets] as const, ...names]) {
    const { length } = meanings(name, side);
    if (length === 1) continue;
    const meant = length === 0 && nearest(name, [...side.labels.values()].map(bare));
    const count = length > 0 ? `${length} signals` : "no signal";
    const problem = `${path} has ${count} labelled "${name}"`;
    return new Error(`${problem}. ${meant ? `Did you mean ${meant}?` : "Give the number."}`);
  }
  const remedy = "Put each label in double quotes, or give the numbers";
  return new Error(`${target}=${list} can be read in two ways. ${remedy}.`);
}

/** Whether the routes can be read without the matrix's labels. */
export function areNumeric(routes: readonly TypedRoute[], matrix: RemoteMatrix): boolean {
  const [targets, sources] = [matrix.targets, matrix.sources].map((it) => new Set(it.map(String)));
  return routes.every(
    ([[target, list]]) =>
      targets.has(target) && list.split(",").every((it) => it === "" || sources.has(it)),
  );
}

/** Throws for a route that means nothing, or more than one thing. */
export function readRoutes(
  routes: readonly TypedRoute[],
  matrix: RemoteMatrix,
  labels?: MatrixLabels,
): RouteWish[] {
  const [targets, sources] = (["targets", "sources"] as const).map((side): Side => ({
    numbers: new Set(matrix[side]),
    labels: labels?.[side] ?? new Map<number, string>(),
  }));
  return routes.map((route) => {
    const wishes = route.flatMap(([name, list]) =>
      meanings(name, targets).flatMap((target) =>
        readings(list, sources).map((signals) => ({ target, sources: signals })),
      ),
    );
    if (wishes.length !== 1) throw whyUnclear(matrix.path, route, targets, sources);
    return wishes[0];
  });
}
