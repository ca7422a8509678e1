// What the three commands have in common: the network, and how long they run.

import { type Command, InvalidArgumentError } from "commander";
import { nodeHost } from "../../../hosts/node/host.ts";
import { type Opened, openReceiver, type Receiver } from "../../../src/sacn/index.ts";
import type { ReceiveOptions } from "../../../src/sacn/index.ts";
import type { Host } from "../../../src/ports/host.ts";
import { wholeNumber } from "../arguments.ts";
import { UsageError } from "../errors.ts";
import { interrupted } from "../interrupt.ts";
import { printWarning } from "../terminal.ts";

/** A week, well inside what a timer can count. */
const MAX_SECONDS = 604_800;

export interface SessionOptions {
  readonly bind?: string;
  readonly ipv4: boolean;
  readonly ipv6?: boolean;
  readonly port?: number;
  readonly duration?: number;
  readonly json?: boolean;
}

function seconds(text: string): number {
  if (Number(text) > 0 && Number(text) <= MAX_SECONDS) return Number(text);
  throw new InvalidArgumentError(`Give a number of seconds above 0, up to ${MAX_SECONDS}.`);
}

export function addSessionOptions(command: Command, duration: string): Command {
  return command
    .option("--bind <address>", "use multicast on this interface or address; 0.0.0.0 for all")
    .option("--ipv6", "use IPv6 as well")
    .option("--no-ipv4", "leave out IPv4")
    .option("--port <port>", "the UDP port for unicast (default: 5568)", wholeNumber(1, 0xffff))
    .option("--duration <seconds>", `end after this long (default: ${duration})`, seconds)
    .option("--json", "print JSON");
}

export function checkVersions({ ipv4, ipv6 }: Pick<SessionOptions, "ipv4" | "ipv6">): void {
  if (!ipv4 && !ipv6) throw new UsageError("--no-ipv4 leaves no network. Add --ipv6.");
}

/** Resolves after `duration` seconds, if given, or on Ctrl-C. */
export async function sessionEnd(duration: number | undefined): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const elapsed = new Promise((resolve) => {
    if (duration !== undefined) timer = setTimeout(resolve, duration * 1000);
  });
  await Promise.race([interrupted(), elapsed]);
  clearTimeout(timer);
}

export function startListening(
  session: SessionOptions,
  options: ReceiveOptions,
): { host: Host; receiver: Opened<Receiver> } {
  checkVersions(session);
  const { bind, ipv4, ipv6, port } = session;
  const host = nodeHost({ bind, warn: printWarning });
  const onJoinFailed = (universe: number): void =>
    printWarning(`The group of universe ${universe} could not be joined. Check --bind.`);
  const receiver = openReceiver(host, { ...options, ipv4, ipv6, port }, { onJoinFailed });
  if (!receiver.multicast) {
    printWarning("Listening on loopback only. To hear a network, add --bind with its interface.");
  }
  return { host, receiver };
}
