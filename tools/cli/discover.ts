import { Command } from "commander";
import { fullVersion } from "../../src/ports/build.ts";
import type { Discovered } from "../../src/ports/discovery.ts";
import { BOX_TYPE, type BoxText } from "../../src/settings/announcement.ts";
import { pageUrl } from "../../src/settings/page-address.ts";
import { findAll, type SearchFlags, withSearchOptions } from "./search.ts";
import { printable, printJson, printLine, printWarning } from "./terminal.ts";

const MINUTE = 60;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

interface Box {
  readonly name: string;
  readonly host: string;
  readonly address: string;
  readonly device: string;
  readonly version: string;
  readonly build: string;
  /** In seconds. */
  readonly uptime: number | null;
  readonly url: string | null;
  readonly safeMode: boolean;
}

export function boxOf({ name, host, address, port, text }: Discovered): Box {
  const { device = "", version = "", build = "", path, safe } = text as Partial<BoxText>;
  const uptime = /^\d+$/.test(text.uptime) ? Number(text.uptime) : null;
  const url = path === undefined ? null : pageUrl(address, port);
  return { name, host, address, device, version, build, uptime, url, safeMode: safe === "1" };
}

/** In its two largest units. */
function duration(seconds: number): string {
  const count = (unit: number, within = Infinity): number => Math.floor((seconds % within) / unit);
  if (seconds >= DAY) return `${count(DAY)} d ${count(HOUR, DAY)} h`;
  if (seconds >= HOUR) return `${count(HOUR)} h ${count(MINUTE, HOUR)} min`;
  return seconds >= MINUTE ? `${count(MINUTE)} min ${count(1, MINUTE)} s` : `${seconds} s`;
}

export function listOf(boxes: readonly Box[]): string[] {
  const rows = boxes.map(({ name, address, version, build, uptime, url, safeMode }) =>
    [
      name,
      address,
      fullVersion({ version, id: build }),
      uptime === null ? "" : `up ${duration(uptime)}`,
      url ?? "",
      safeMode ? "SAFE MODE" : "",
    ].map(printable),
  );
  const padded = (cell: string, column: number): string =>
    cell.padEnd(Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) => row.map(padded).join("  ").trimEnd());
}

async function discover(flags: SearchFlags): Promise<void> {
  const boxes = (await findAll(BOX_TYPE, flags)).map(boxOf);
  if (flags.json) boxes.forEach(printJson);
  else listOf(boxes).forEach(printLine);
  if (boxes.length === 0) printWarning("No box has answered. Only a device with settings does.");
}

export function discoverCommand(): Command {
  return withSearchOptions(new Command("discover"))
    .description("list the boxes on a network")
    .addHelpText("after", "\nExample:\n  cinderwire discover --bind 0.0.0.0")
    .action(discover);
}
