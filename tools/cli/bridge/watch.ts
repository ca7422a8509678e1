import { setTimeout as sleep } from "node:timers/promises";
import { Command } from "commander";
import { Data, Group } from "../../../src/bridge/codec/descriptors.ts";
import { Dictionary } from "../../../src/bridge/codec/notation/dictionary.ts";
import { decodeMessage } from "../../../src/bridge/codec/notation/print.ts";
import { WATCH_LEASE } from "../../../src/bridge/engine/peers.ts";
import { wholeNumber } from "../arguments.ts";
import { UsageError } from "../errors.ts";
import { interrupted } from "../interrupt.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";
import { openCollector } from "./collector.ts";
import { refusals } from "./objects.ts";
import { Session, type SessionOptions, withSessionOptions } from "./session.ts";
import { showObjects, toJson } from "./show.ts";

const RENEW_INTERVAL = WATCH_LEASE / 4;

interface WatchOptions extends SessionOptions {
  readonly listen?: number;
  readonly bind: string;
}

function showReport(from: string, bytes: Uint8Array, dictionary: Dictionary, json = false): void {
  const time = new Date().toISOString();
  const objects = decodeMessage(bytes);
  if (json) return printJson({ time, from, objects: toJson(objects, dictionary) });
  printLine(`# ${time} ${from}`);
  showObjects(objects, dictionary);
}

async function takeLease(session: Session): Promise<void> {
  // A locked group is skipped with its contents, so the read inside shows that it was not.
  const reply = await session.request((it) => it.group(Group.watch).request(Data.upTime).close());
  if (reply.length === 0) throw session.locked("its reports");
  if (refusals(reply).length > 0) throw new Error(`${session.target} has no room for a watcher.`);
}

async function keepLease(session: Session, signal: AbortSignal): Promise<void> {
  let lost = false;
  while (await sleep(RENEW_INTERVAL, true, { signal }).catch(() => false)) {
    const failure = await takeLease(session).catch((error: Error) => error);
    if (failure && !lost && !signal.aborted) printWarning(`${failure.message} Still trying.`);
    if (!failure && lost) printWarning(`${session.target} is back. Reports may have been missed.`);
    lost = failure !== undefined;
  }
}

function watchBridge(target: string, options: WatchOptions): Promise<void> {
  return Session.run(target, options, async (session) => {
    await session.learnNames();
    session.onMessage = (objects) => showReport(target, objects, session.dictionary, options.json);
    await takeLease(session);
    const stop = new AbortController();
    const interruption = interrupted();
    void keepLease(session, stop.signal);
    printWarning(`Watching ${target}.`);
    await interruption;
    stop.abort();
  });
}

async function collect(port: number, { bind, json }: WatchOptions): Promise<void> {
  const dictionary = new Dictionary();
  const socket = openCollector(bind, port, (from, it) => showReport(from, it, dictionary, json));
  const interruption = interrupted();
  printWarning(`Collecting on ${bind}, UDP port ${port}.`);
  await interruption;
  socket.close();
}

function watch(target: string | undefined, options: WatchOptions): Promise<void> {
  if (target !== undefined && options.listen === undefined) return watchBridge(target, options);
  if (target === undefined && options.listen !== undefined) return collect(options.listen, options);
  throw new UsageError("Give either a target or --listen.");
}

export function watchCommand(): Command {
  return withSessionOptions(new Command("watch"))
    .description("print a bridge's reports, or be the collector of several")
    .argument("[target]", "HOST[:PORT], or a serial PATH[:BAUD]")
    .option(
      "--listen <port>",
      "acknowledge and print reports to this UDP port",
      wholeNumber(1, 0xffff),
    )
    .option("--bind <address>", "the address or interface to listen on", "127.0.0.1")
    .addHelpText("after", "\nExample:\n  cinderwire bridge watch 127.0.0.1")
    .action(watch);
}
