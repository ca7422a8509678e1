// What the three commands have in common: the network, and how long they run.

import type { Command } from "commander";
import { nodeHost } from "../../../hosts/node/host.ts";
import { requireLink } from "../../../hosts/node/network/watch.ts";
import { NodeUdp } from "../../../hosts/node/udp.ts";
import { type Opened, openReceiver, type Receiver } from "../../../src/sacn/index.ts";
import { type ReceiveOptions, type ReceiverListener, SACN_PORT } from "../../../src/sacn/index.ts";
import type { Host } from "../../../src/ports/host.ts";
import { seconds, wholeNumber } from "../arguments.ts";
import { UsageError } from "../errors.ts";
import { printWarning } from "../terminal.ts";
import { Faults } from "./faults.ts";

export interface SessionOptions {
  readonly bind?: string;
  readonly ipv4: boolean;
  readonly ipv6?: boolean;
  readonly port?: number;
  readonly duration?: number;
  readonly json?: boolean;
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

/** Opens a receiver that leaves unicast to any other program on this computer. */
export function startListening(
  session: SessionOptions,
  options: ReceiveOptions,
  listener: ReceiverListener = {},
): { host: Host; receiver: Opened<Receiver>; faults: Faults } {
  checkVersions(session);
  const { bind, ipv4, ipv6, port = SACN_PORT } = session;
  const udp = new NodeUdp({ bind, guest: true, warn: printWarning });
  const host = nodeHost({ warn: printWarning, overrides: { udp } });
  const receiver = openReceiver(
    host,
    { ...options, ipv4, ipv6, port },
    {
      ...listener,
      onJoinFailed: (universe) =>
        printWarning(`The group of universe ${universe} could not be joined. Check --bind.`),
      onDiscard: (reason, from) => faults.note(reason, from),
    },
  );
  const faults = new Faults(receiver.engine.counters);
  if (!receiver.multicast) {
    printWarning("Listening on loopback only. To hear a network, add --bind with its interface.");
  } else if (port !== SACN_PORT) {
    printWarning(`Multicast goes to port ${SACN_PORT}, so port ${port} hears only unicast.`);
  }
  return { host, receiver, faults };
}

/** Closes a receiver. Throws if it heard nothing for want of a network, which is not silence. */
export function stopListening({ bind, ipv4 }: SessionOptions, receiver: Opened<Receiver>): void {
  receiver.close();
  if (bind !== undefined && receiver.engine.counters.received === 0)
    requireLink(bind, ipv4 ? 4 : 6);
}
