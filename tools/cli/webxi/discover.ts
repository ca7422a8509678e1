import { setTimeout as sleep } from "node:timers/promises";
import { Command } from "commander";
import { NodeDiscovery } from "../../../hosts/node/discovery.ts";
import { attach } from "../../../hosts/node/interfaces.ts";
import { requireLink } from "../../../hosts/node/network/watch.ts";
import { type Discovered, NAME_SEPARATOR } from "../../../src/ports/discovery.ts";
import { DNS_SD_TYPE } from "../../../src/webxi/service/announcement.ts";
import { wholeNumber } from "../arguments.ts";
import { UsageError } from "../errors.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";

interface DiscoverOptions {
  readonly bind?: string;
  readonly duration: number;
  readonly json?: boolean;
}

/** The text has the device's name uncut, and only the instance's name says which box it is. */
function nameOf(instance: string, device: string): string {
  const [box, ...rest] = instance.split(NAME_SEPARATOR);
  const isOnBox = rest.length > 0 && !device.startsWith(box + NAME_SEPARATOR);
  return isOnBox ? box + NAME_SEPARATOR + device : device;
}

async function discover({ bind, duration, json }: DiscoverOptions): Promise<void> {
  if (bind === undefined || attach(bind, 4).isLoopback) {
    throw new UsageError("Name the network to search with --bind: an interface, or 0.0.0.0.");
  }
  const seen = new Set<string>();
  const onFound = ({ name, host, address, port, text }: Discovered): void => {
    if (seen.has(name)) return;
    seen.add(name);
    const shown = nameOf(name, text.name ?? name);
    if (json) printJson({ name: shown, host, address, port, version: text.version });
    else printLine(`${`${address}:${port}`.padEnd(22)} ${shown}`);
  };
  const search = new NodeDiscovery({ bind, warn: printWarning }).browse({
    type: DNS_SD_TYPE,
    onFound,
  });
  await sleep(1000 * duration);
  search.close();
  if (seen.size === 0) requireLink(bind, 4);
  if (seen.size === 0) printWarning("No device answered.");
}

export function discoverCommand(): Command {
  return new Command("discover")
    .description("list the devices that announce themselves by DNS-SD")
    .option("--bind <address>", "search on this interface or address; 0.0.0.0 for all")
    .option("--duration <seconds>", "how long to listen", wholeNumber(1, 3600), 3)
    .option("--json", "print JSON lines")
    .addHelpText("after", "\nExample:\n  cinderwire webxi discover --bind 0.0.0.0")
    .action(discover);
}
