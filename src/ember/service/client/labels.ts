import type { Element } from "./element.ts";
import { EmberError } from "./error.ts";
import { find } from "./finder.ts";
import type { CallOptions, Session } from "./session.ts";

/** The names of a matrix's signals, by number. */
export interface MatrixLabels {
  readonly targets: ReadonlyMap<number, string>;
  readonly sources: ReadonlyMap<number, string>;
}

/** The numbers of the two nodes under a label's base path. */
const TARGETS = 1;
const SOURCES = 2;

async function readSide(
  session: Session,
  path: readonly number[],
  options: CallOptions,
): Promise<Map<number, string>> {
  try {
    const node = await find(session, path, "node", options);
    if (!node.isListed) await session.list(node, options);
    await session.directories.settle(node);
    const named = node.children.filter(({ value }) => typeof value === "string" && value !== "");
    return new Map(named.map(({ number, value }) => [number, value as string]));
  } catch (error) {
    // A matrix is of use without its labels.
    if (error instanceof EmberError && error.code !== "disconnected") return new Map();
    throw error;
  }
}

/** Reads the first layer of labels. */
export async function readLabels(
  session: Session,
  matrix: Element,
  options: CallOptions,
): Promise<MatrixLabels> {
  const base = matrix.contents.labels?.at(0)?.basePath;
  if (!base) return { targets: new Map(), sources: new Map() };
  const sides = [TARGETS, SOURCES].map((side) => readSide(session, [...base, side], options));
  const [targets, sources] = await Promise.all(sides);
  return { targets, sources };
}
