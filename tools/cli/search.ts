// What the commands that search by DNS-SD share.

import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import { NodeDiscovery } from "../../hosts/node/discovery.ts";
import { attach } from "../../hosts/node/interfaces.ts";
import { requireLink } from "../../hosts/node/network/watch.ts";
import type { Discovered } from "../../src/ports/discovery.ts";
import { wholeNumber } from "./arguments.ts";
import { UsageError } from "./errors.ts";
import { printWarning } from "./terminal.ts";

export interface SearchFlags {
  readonly bind: string;
  readonly duration: number;
  readonly json?: boolean;
}

export function withSearchOptions(command: Command): Command {
  return command
    .requiredOption("--bind <address>", "the address or interface to search on; 0.0.0.0 for all")
    .option("--duration <seconds>", "how long to listen", wholeNumber(1, 3600), 3)
    .option("--json", "print a line of JSON for each");
}

/** DNS-SD for a command, which says so if it could do nothing. */
export function discoveryOn(bind = "127.0.0.1"): NodeDiscovery {
  if (!attach(bind, 4).isLoopback) return new NodeDiscovery({ bind, warn: printWarning });
  throw new UsageError("Loopback has no multicast. Give --bind an interface, or 0.0.0.0 for all.");
}

/** The last that was heard of each instance, in the order of their names. */
export async function findAll(type: string, flags: SearchFlags): Promise<Discovered[]> {
  const found = new Map<string, Discovered>();
  const search = discoveryOn(flags.bind).browse({
    type,
    onFound: (instance) => found.set(instance.name, instance),
    onLost: (name) => found.delete(name),
  });
  await sleep(1000 * flags.duration);
  search.close();
  if (found.size === 0) requireLink(flags.bind, 4);
  return [...found.values()].sort((left, right) => left.name.localeCompare(right.name));
}
