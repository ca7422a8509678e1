import type { MatrixLabels, RemoteMatrix } from "../../../hosts/node/index.ts";
import { printable } from "../terminal.ts";

const MAX_WIDTH = 120;
const MAX_ROWS = 256;

export function signalName(number: number, labels?: ReadonlyMap<number, string>): string {
  const label = labels?.get(number);
  return label === undefined ? String(number) : `${number} ${printable(label)}`;
}

export function routeLine(
  target: number,
  sources: readonly number[],
  labels?: MatrixLabels,
): string {
  const names = sources.map((source) => signalName(source, labels?.sources));
  return `${signalName(target, labels?.targets)} <- ${names.join(", ") || "nothing"}`;
}

function table(matrix: RemoteMatrix, headings: readonly string[], labels?: MatrixLabels): string[] {
  const { targets, sources, connections } = matrix;
  const names = targets.map((target) => signalName(target, labels?.targets));
  const margin = Math.max(0, ...names.map(({ length }) => length));
  const row = (name: string, cells: readonly string[]): string => {
    const padded = cells.map((cell, index) => cell.padEnd(headings[index].length));
    return [name.padEnd(margin), ...padded].join("  ").trimEnd();
  };
  const marks = (target: number): string[] =>
    sources.map((source) => (connections.get(target)?.includes(source) ? "X" : "."));
  return [row("", headings), ...targets.map((target, index) => row(names[index], marks(target)))];
}

/**
 * A row for each target and a column for each source. Labels that make it too wide move to a
 * legend, and a matrix that is too large even so becomes a list of its connections.
 */
export function grid(matrix: RemoteMatrix, labels?: MatrixLabels): string[] {
  const { targets, sources, connections } = matrix;
  if (targets.length > 0 && targets.length <= MAX_ROWS && sources.length <= MAX_WIDTH) {
    const names = sources.map((source) => signalName(source, labels?.sources));
    const labelled = table(matrix, names, labels);
    if (labelled[0].length <= MAX_WIDTH) return labelled;
    const numbered = table(matrix, sources.map(String), labels);
    const legend = names.filter((_, index) => labels?.sources.has(sources[index]));
    if (numbered[0].length <= MAX_WIDTH)
      return [...numbered, ...legend.map((it) => `source ${it}`)];
  }
  const made = [...connections].filter(([, from]) => from.length > 0);
  return made.sort(([a], [b]) => a - b).map(([target, from]) => routeLine(target, from, labels));
}
