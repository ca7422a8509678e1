import { Command } from "commander";
import { MAX_SLOTS } from "../../../src/sacn/codec/layout.ts";
import { MAX_UNIVERSE } from "../../../src/sacn/codec/parameters.ts";
import type { ReceivedUniverse } from "../../../src/sacn/index.ts";
import { UsageError } from "../errors.ts";
import { sessionEnd } from "../interrupt.ts";
import { numberList } from "./notation.ts";
import { addSessionOptions, type SessionOptions } from "./session.ts";
import { startListening, stopListening } from "./session.ts";
import { MAX_SOURCES, Observer } from "./snapshot.ts";
import { LiveView, LogView, type View } from "./views.ts";

const MAX_UNIVERSES = 1024;

interface Flags extends SessionOptions {
  readonly universe?: number[];
  readonly slots?: number[];
  readonly preview?: boolean;
  readonly draft?: boolean;
}

async function monitor(flags: Flags): Promise<void> {
  const { universe: numbers = [1], preview, draft } = flags;
  if (numbers.length > MAX_UNIVERSES) {
    throw new UsageError(`That is too many universes. Watch up to ${MAX_UNIVERSES} at once.`);
  }
  // Nothing here drives a light, so there is no flash to wait out.
  const eager = { samplingTime: 0, priorityWait: 0, maxSources: MAX_SOURCES, maxSyncAddresses: 64 };
  const onChange = ({ number }: ReceivedUniverse): void => view.touch(number);
  const listener = { onLevels: onChange, onSources: onChange };
  const { host, receiver, faults } = startListening(flags, { ...eager, preview, draft }, listener);
  const { clock } = host;
  const observers = new Map(
    numbers.map((number) => [number, new Observer(receiver.engine.listen(number, clock.now()))]),
  );
  const slots = flags.slots ?? Array.from({ length: MAX_SLOTS }, (_, at) => at + 1);
  const scene = { observers, faults, slots, clock };
  const view: View =
    process.stdout.isTTY && !flags.json ? new LiveView(scene) : new LogView(scene, !!flags.json);
  await sessionEnd(flags.duration);
  view.close();
  stopListening(flags, receiver);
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
