import { printable } from "../terminal.ts";
import type { Snapshot, SourceSnapshot } from "./snapshot.ts";

const LABEL_WIDTH = 4;
/** A space, a level and the winner's letter. */
const CELL_WIDTH = 5;
const MAX_COLUMNS = 32;

function sourceLine(source: SourceSnapshot): string {
  const notes = [
    source.state === "live" ? "" : source.state,
    source.perSlot ? "per slot" : "",
    source.syncAddress === 0 ? "" : `${source.sync} on ${source.syncAddress}`,
  ];
  const padded = (number: number): string => String(number).padStart(3);
  const figures = `priority ${padded(source.priority)} ${padded(source.rate)}/s`;
  const parts = [source.key, figures, source.address, printable(source.name), ...notes];
  return parts.filter((part) => part !== "").join("  ");
}

function cell({ levels, winners }: Snapshot, slot: number): string {
  const winner = winners[slot - 1];
  return (winner === null ? ". " : `${levels[slot - 1]}${winner}`).padStart(CELL_WIDTH);
}

/** The sources, then the level and the winner of each of `slots`, in lines of `width`. */
export function gridLines(snapshot: Snapshot, slots: readonly number[], width: number): string[] {
  const fitting = Math.floor((width - LABEL_WIDTH) / CELL_WIDTH);
  const columns = Math.min(Math.max(fitting, 1), MAX_COLUMNS);
  const rows: number[][] = [];
  for (const slot of slots) {
    const row = rows.at(-1);
    if (row && row.length < columns && row.at(-1) === slot - 1) row.push(slot);
    else rows.push([slot]);
  }
  const excess = snapshot.sourcesExceeded ? ", with more sources than are shown" : "";
  return [
    `Universe ${snapshot.universe}: ${snapshot.state}${excess}`,
    ...snapshot.sources.map(sourceLine),
    "",
    ...rows.map((row) => {
      const cells = row.map((slot) => cell(snapshot, slot)).join("");
      return `${row[0]}:`.padStart(LABEL_WIDTH) + cells.trimEnd();
    }),
  ];
}
