/** A device's names can be of any length, and the work grows with its square. */
const MAX_COMPARED = 128;

/** The fewest insertions, deletions, changes and swaps of neighbours from one text to another. */
function distance(from: string, to: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let row = 1; row <= from.length; row++) {
    const current = [row];
    for (let column = 1; column <= to.length; column++) {
      const change = previous[column - 1] + (from[row - 1] === to[column - 1] ? 0 : 1);
      const swapped = from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      const swap = swapped ? older[column - 2] + 1 : Infinity;
      current.push(Math.min(change, swap, previous[column] + 1, current[column - 1] + 1));
    }
    [older, previous] = [previous, current];
  }
  return previous[to.length];
}

/** The name that was most likely meant, or undefined if none is close. */
export function nearest(typed: string, names: readonly string[]): string | undefined {
  const fold = (text: string): string => text.slice(0, MAX_COMPARED).toLowerCase();
  const wanted = fold(typed);
  const tolerance = Math.ceil(wanted.length / 3);
  let best: string | undefined;
  let least = Infinity;
  for (const name of names) {
    const edits = distance(wanted, fold(name));
    const isClose = edits <= tolerance || (wanted !== "" && fold(name).startsWith(wanted));
    if (isClose && edits < least) [best, least] = [name, edits];
  }
  return best;
}
