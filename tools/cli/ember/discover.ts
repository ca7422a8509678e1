import { setTimeout as sleep } from "node:timers/promises";
import { Command } from "commander";
import { NodeDiscovery } from "../../../hosts/node/discovery.ts";
import { attach } from "../../../hosts/node/interfaces.ts";
import { requireLink } from "../../../hosts/node/network/watch.ts";
import { SERVICE_TYPE } from "../../../src/ember/codec/s101/format.ts";
import type { Discovered } from "../../../src/ports/discovery.ts";
import { wholeNumber } from "../arguments.ts";
import { UsageError } from "../errors.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";
import { withExample } from "./client.ts";

interface Flags {
  readonly bind: string;
  readonly duration: number;
  readonly json?: boolean;
}

/** DNS-SD for a command, which says so if it could do nothing. */
export function discoveryOn(bind = "127.0.0.1"): NodeDiscovery {
  if (!attach(bind, 4).isLoopback) return new NodeDiscovery({ bind, warn: printWarning });
  throw new UsageError("Loopback has no multicast. Give --bind an interface, or 0.0.0.0 for all.");
}

async function discover({ bind, duration, json }: Flags): Promise<void> {
  const found = new Map<string, Discovered>();
  const search = discoveryOn(bind).browse({
    type: SERVICE_TYPE,
    onFound: (instance) => found.set(instance.name, instance),
    onLost: (name) => found.delete(name),
  });
  await sleep(1000 * duration);
  search.close();
  if (found.size === 0) requireLink(bind, 4);
  const all = [...found.values()].sort((left, right) => left.name.localeCompare(right.name));
  for (const { name, host, address, port } of all) {
    if (json) printJson({ name, host, address, port });
    else printLine(`${`${address}:${port}`.padEnd(21)} ${name}`);
  }
  if (all.length === 0) printWarning("No provider has announced itself.");
}

export function discoverCommand(): Command {
  return withExample(new Command("discover"), "--bind 0.0.0.0")
    .description("list the providers that announce themselves by DNS-SD")
    .requiredOption("--bind <address>", "the address or interface to search on; 0.0.0.0 for all")
    .option("--duration <seconds>", "how long to listen", wholeNumber(1, 3600), 3)
    .option("--json", "print a line of JSON for each")
    .action(discover);
}
