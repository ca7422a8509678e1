import { Command } from "commander";
import { MAX_SLOTS } from "../../../src/sacn/codec/layout.ts";
import { MAX_UNIVERSE } from "../../../src/sacn/codec/parameters.ts";
import { UsageError } from "../errors.ts";
import { printJson, printLine } from "../terminal.ts";
import { gridLines } from "./grid.ts";
import { numberList } from "./notation.ts";
import { addSessionOptions, sessionEnd, type SessionOptions, startListening } from "./session.ts";
import { MAX_SOURCES, Observer, type Snapshot } from "./snapshot.ts";

const REFRESH_INTERVAL = 100;
/** Sixteen slots to a row. */
const PLAIN_WIDTH = 84;
const MAX_UNIVERSES = 1024;

const Screen = Object.freeze({
  home: "\x1b[H",
  clearLine: "\x1b[K",
  clearRest: "\x1b[J",
  noWrap: "\x1b[?7l",
  wrap: "\x1b[?7h",
});

interface Flags extends SessionOptions {
  readonly universe?: number[];
  readonly slots?: number[];
  readonly preview?: boolean;
  readonly draft?: boolean;
}

type View = (snapshots: readonly Snapshot[]) => void;

/** Redraws in place, and leaves the terminal as it found it after each frame. */
function liveView(slots: readonly number[]): View {
  return (snapshots) => {
    const width = process.stdout.columns || PLAIN_WIDTH;
    const height = process.stdout.rows || Infinity;
    const lines = snapshots.flatMap((snapshot) => gridLines(snapshot, slots, width));
    if (lines.length >= height) {
      lines.splice(Math.max(height - 2, 0), Infinity, "Enlarge the window, or use --slots.");
    }
    const text = lines.map((line) => `${Screen.clearLine}${line}\n`).join("");
    process.stdout.write(Screen.home + Screen.noWrap + text + Screen.wrap + Screen.clearRest);
  };
}

/** Prints a universe whenever anything in it but a rate has changed. */
function logView(print: (snapshot: Snapshot) => void): View {
  const printed = new Map<number, string>();
  return (snapshots) => {
    for (const snapshot of snapshots) {
      const sources = snapshot.sources.map((source) => ({ ...source, rate: 0 }));
      const essence = JSON.stringify({ ...snapshot, sources });
      if (printed.get(snapshot.universe) !== essence) print(snapshot);
      printed.set(snapshot.universe, essence);
    }
  };
}

function viewFor({
  json,
  slots = Array.from({ length: MAX_SLOTS }, (_, at) => at + 1),
}: Flags): View {
  if (json) return logView(printJson);
  if (process.stdout.isTTY) return liveView(slots);
  return logView((snapshot) => [...gridLines(snapshot, slots, PLAIN_WIDTH), ""].forEach(printLine));
}

async function monitor(flags: Flags): Promise<void> {
  const { universe: numbers = [1], preview, draft } = flags;
  if (numbers.length > MAX_UNIVERSES) {
    throw new UsageError(`That is too many universes. Watch up to ${MAX_UNIVERSES} at once.`);
  }
  // Nothing here drives a light, so there is no flash to wait out.
  const eager = { samplingTime: 0, priorityWait: 0, maxSources: MAX_SOURCES, maxSyncAddresses: 64 };
  const { host, receiver } = startListening(flags, { ...eager, preview, draft });
  const observers = numbers.map(
    (number) => new Observer(receiver.engine.listen(number, host.clock.now())),
  );
  const view = viewFor(flags);
  const refresh = (): void => {
    // A reader that has fallen behind gets the latest state, and costs no memory.
    if (process.stdout.writableNeedDrain) return;
    view(observers.map((observer) => observer.snapshot(host.clock.now())));
  };
  const timer = setInterval(refresh, REFRESH_INTERVAL);
  await sessionEnd(flags.duration);
  clearInterval(timer);
  refresh();
  receiver.close();
}

const EXAMPLE = `
Each level is followed by the letter of the source that wins the slot. A dot is a slot that nobody
drives. In a pipe, and with --json, it prints a universe each time that it changes.

Example:
  cinderwire sacn monitor --universe 1 --bind eth0`;

export function monitorCommand(): Command {
  const command = new Command("monitor")
    .description("show a universe's levels and sources as they change")
    .option("-u, --universe <list>", "the universes (default: 1)", numberList(MAX_UNIVERSE))
    .option("--slots <list>", "the slots in the grid (default: 1-512)", numberList(MAX_SLOTS))
    .option("--preview", "show preview data too")
    .option("--draft", "accept the format of the standard's draft");
  return addSessionOptions(command, "at Ctrl-C").addHelpText("after", EXAMPLE).action(monitor);
}
