import { Command } from "commander";
import { formatAddress } from "../../../src/ports/endpoint-text.ts";
import { sessionEnd } from "../interrupt.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";
import { formatList } from "./notation.ts";
import { addSessionOptions, type SessionOptions } from "./session.ts";
import { startListening, stopListening } from "./session.ts";

/** Sources announce themselves every ten seconds. */
const LISTENING_SECONDS = 11;
/** 125 pages hold every universe there is. */
const ROOM = Object.freeze({ maxSources: 256, maxPages: 125 });

async function discover(flags: SessionOptions): Promise<void> {
  const { host, receiver, faults } = startListening(flags, {});
  const table = receiver.engine.discover(host.clock.now(), ROOM);
  await sessionEnd(flags.duration ?? LISTENING_SECONDS);
  stopListening(flags, receiver);

  const sources = table
    .list(host.clock.now())
    .map((source) => ({ ...source, address: formatAddress(source.address) }))
    .sort(
      (left, right) => left.name.localeCompare(right.name) || left.cid.localeCompare(right.cid),
    );
  if (receiver.engine.counters.refused > 0) {
    printWarning(`There are more than ${ROOM.maxSources} sources. The rest are left out.`);
  }
  // Levels are not listened for, so it is no fault that they were passed over.
  for (const line of faults.lines("ignored")) printWarning(line);
  if (flags.json) return printJson(sources);
  if (sources.length === 0) printWarning("No source announced itself. Some older ones never do.");
  for (const { cid, address, name, universes, complete } of sources) {
    const list = `${formatList(universes) || "none"}${complete ? "" : " (pages are missing)"}`;
    printLine(`${cid}  ${address}  ${name}  universes: ${list}`);
  }
}

export function discoverCommand(): Command {
  const command = new Command("discover").description("list the sources and their universes");
  return addSessionOptions(command, String(LISTENING_SECONDS))
    .addHelpText("after", "\nExample:\n  cinderwire sacn discover --bind eth0")
    .action(discover);
}
