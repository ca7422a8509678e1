import { lookup } from "node:dns/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { Command } from "commander";
import { nodeHost } from "../../../hosts/node/host.ts";
import { MAX_SLOTS } from "../../../src/sacn/codec/layout.ts";
import { MAX_PRIORITY, MAX_UNIVERSE } from "../../../src/sacn/codec/parameters.ts";
import { sendSettings } from "../../../src/sacn/engine/source/options.ts";
import { formatCid, openSource, parseCid, randomCid, SACN_PORT } from "../../../src/sacn/index.ts";
import type { SendOptions, SentUniverse } from "../../../src/sacn/index.ts";
import { parseTarget, wholeNumber } from "../arguments.ts";
import { Exit, UsageError } from "../errors.ts";
import { sessionEnd } from "../interrupt.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";
import { formatList, numberList, parseLevels } from "./notation.ts";
import { addSessionOptions, checkVersions, type SessionOptions } from "./session.ts";

interface Flags extends SessionOptions {
  readonly universe?: number[];
  readonly to?: string[];
  readonly chase?: number[];
  readonly step: number;
  readonly priority: number;
  readonly perSlot?: boolean;
  readonly name: string;
  readonly cid?: string;
  readonly preview?: boolean;
  readonly sync?: number;
  readonly syncDelay?: number;
  readonly forceSync?: boolean;
  readonly rate?: number;
}

/** Turns a complaint of the library about a value into one about the command line. */
function asUsage<Result>(check: () => Result): Result {
  try {
    return check();
  } catch (cause) {
    throw new UsageError((cause as Error).message, { cause });
  }
}

async function resolveTarget(text: string, { port = SACN_PORT, ipv4 }: Flags): Promise<string> {
  const target = parseTarget(text, port);
  if (!("host" in target)) throw new UsageError(`"${text}" is no receiver. Give HOST[:PORT].`);
  const found = await lookup(target.host, { all: true }).catch((cause: unknown) => {
    throw new Error(`No host is called "${target.host}". Check the name.`, { cause });
  });
  const { address, family } = found.find((each) => each.family === (ipv4 ? 4 : 6)) ?? found[0];
  return `${family === 6 ? `[${address}]` : address}:${target.port}`;
}

/** Without `--bind` or `--to`, packets stay on this computer. */
async function networkOf(flags: Flags): Promise<SessionOptions & { unicast: string[] }> {
  const loopback = flags.ipv4 ? "127.0.0.1" : "::1";
  const targets = flags.to ?? (flags.bind === undefined ? [loopback] : []);
  if (targets !== flags.to) checkVersions(flags);
  const unicast = await Promise.all(targets.map((text) => resolveTarget(text, flags)));
  const isLocal = unicast.every((to) => to.startsWith("127.") || to.startsWith("[::1]"));
  if (unicast.length === 0) return { ...flags, unicast };
  return {
    unicast,
    bind: flags.bind ?? (isLocal ? loopback : "0.0.0.0"),
    ipv4: unicast.some((to) => !to.startsWith("[")),
    ipv6: unicast.some((to) => to.startsWith("[")),
  };
}

function fill(entries: Iterable<readonly [slot: number, byte: number]>): Uint8Array {
  const bytes = new Uint8Array(MAX_SLOTS);
  for (const [slot, byte] of entries) bytes[slot - 1] = byte;
  return bytes;
}

/** Sets the levels and starts the chase. Returns what stops it. */
function play(universes: SentUniverse[], levels: Map<number, number>, flags: Flags): () => void {
  const { chase = [], perSlot, priority, step } = flags;
  if (perSlot) {
    const driven = [...levels.keys(), ...chase];
    const priorities = fill(driven.map((slot) => [slot, Math.max(priority, 1)]));
    for (const universe of universes) universe.setSlotPriorities(priorities, 0, MAX_SLOTS);
  }
  let steps = 0;
  const show = (): void => {
    const look = fill(levels);
    if (chase.length > 0) look[chase[steps++ % chase.length] - 1] = 255;
    for (const universe of universes) universe.setLevels(look, 0, MAX_SLOTS);
  };
  show();
  const timer = setInterval(show, step);
  return () => clearInterval(timer);
}

async function send(terms: string[], flags: Flags): Promise<void> {
  const { universe: numbers = [1], name, priority, preview, syncDelay, forceSync } = flags;
  const levels = parseLevels(terms);
  if (levels.size === 0 && !flags.chase) {
    throw new UsageError("There is nothing to send. Give levels such as 1-8=255, or --chase 1-8.");
  }
  const cid = asUsage(() => (flags.cid === undefined ? randomCid() : parseCid(flags.cid)));
  const { unicast, bind, ipv4, ipv6 } = await networkOf(flags);
  const timing = { syncAddress: flags.sync, syncDelay, forceSync, maxRate: flags.rate };
  const options: SendOptions = { priority, preview, unicast, ...timing };
  asUsage(() => sendSettings(options));

  let warnings = 0;
  const warn = (message: string): void => {
    warnings++;
    printWarning(message);
  };
  const source = openSource(nodeHost({ bind, warn }), { cid, name, ipv4, ipv6 });
  try {
    if (unicast.length === 0 && !source.multicast) {
      throw new UsageError(`${bind} has no multicast. Bind another interface, or use --to.`);
    }
    const universes = numbers.map((number) => source.engine.add(number, options));
    const stop = play(universes, levels, flags);
    const ended = sessionEnd(flags.duration);
    const route = unicast.length > 0 ? `to ${unicast.join(", ")}` : `by multicast on ${bind}`;
    if (!flags.json) printLine(`Sending universe ${formatList(numbers)} ${route}`);
    await ended;
    stop();
    for (const universe of universes) universe.terminate();
    while (universes.some(({ active }) => active)) await sleep(10);
  } finally {
    source.close();
  }

  const { sent, failedSends } = source.engine.counters;
  if (flags.json)
    printJson({ cid: formatCid(cid), universes: numbers, unicast, sent, failedSends });
  if (failedSends === 0) return;
  const outcome = `${failedSends} of ${sent} packets could not be sent.`;
  if (warnings === 0) throw new Error(`${outcome} Check the network.`);
  // The cause and the remedy were given as it happened.
  if (!flags.json) printLine(outcome);
  process.exitCode = Exit.failed;
}

const EXAMPLES = `
Without --bind or --to, it sends to this computer only. It ends its streams as it ends.

Examples:
  cinderwire sacn send 1-8=255 9,12=50% --bind eth0
  cinderwire sacn send --chase 1-24 --universe 2-3 --sync 7962 --to 10.0.0.7`;

export function sendCommand(): Command {
  const append = (text: string, earlier: string[] = []): string[] => [...earlier, text];
  const command = new Command("send")
    .description("send levels or a chase")
    .argument("[levels...]", "SLOTS=LEVEL, with a level from 0 to 255 or in percent")
    .option("-u, --universe <list>", "the universes (default: 1)", numberList(MAX_UNIVERSE))
    .option("--to <host[:port]>", "send by unicast to this receiver; can be repeated", append)
    .option("--chase <slots>", "bring these slots to full in turn", numberList(MAX_SLOTS))
    .option("--step <ms>", "the time for each slot of the chase", wholeNumber(1, 3_600_000), 250)
    .option("-p, --priority <priority>", "0 to 200", wholeNumber(0, MAX_PRIORITY), 100)
    .option("--per-slot", "drive only the slots that are named (start code 0xDD)")
    .option("--name <name>", "the source's name", "cinderwire")
    .option("--cid <uuid>", "the source's CID (default: a new one)")
    .option("--preview", "mark the data as not for live output")
    .option("--sync <universe>", "synchronize on this address", wholeNumber(1, MAX_UNIVERSE))
    .option("--sync-delay <ms>", "from data to synchronization (default: 2)", wholeNumber(0, 100))
    .option("--force-sync", "let receivers carry on if synchronization stops")
    .option("--rate <packets>", "the most in a second (default: 44)", wholeNumber(25, 1000));
  return addSessionOptions(command, "at Ctrl-C").addHelpText("after", EXAMPLES).action(send);
}
