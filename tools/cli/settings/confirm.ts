import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import type { WebXiClientOptions } from "../../../hosts/node/webxi/transport.ts";
import { TRIAL_SECONDS } from "../../../src/settings/elements.ts";
import { resolved } from "../local-name.ts";
import { printJson, printLine } from "../terminal.ts";
import { deviceAt, deviceCommand, type DeviceOptions } from "../webxi/device.ts";
import { Box } from "./box.ts";

const RETRY_MS = 1000;

/** False if nothing is on trial, as when the box that a spare replaces still has the address. */
async function confirm(box: Box): Promise<boolean> {
  if ((await box.get("network/secondsToConfirm")) === 0) return false;
  if (await box.call("network", "confirm")) return true;
  throw new Error("The box did not keep its address. Try again, or see cinderwire logs.");
}

/** Looks for a box that is moving for as long as its trial lasts, and tells where it is. */
export async function confirmAtOneOf(
  hosts: readonly string[],
  options: WebXiClientOptions,
): Promise<string> {
  const end = performance.now() + 1000 * TRIAL_SECONDS;
  while (performance.now() < end) {
    await sleep(RETRY_MS);
    for (const host of hosts) {
      const box = new Box({ ...options, host: await resolved(host) });
      if (await confirm(box).catch(() => false)) return box.options.host;
    }
  }
  throw new Error(
    `The box was not found at ${hosts.join(" or ")}, so it goes back to its old address. ` +
      "Import again from a computer on the new network, or with --keep-network.",
  );
}

async function confirmAddress(target: string, options: DeviceOptions): Promise<void> {
  const box = new Box(deviceAt(target, options));
  const confirmed = await confirm(box);
  if (options.json) printJson({ confirmed });
  else printLine(confirmed ? "The box keeps this address." : "No change waits to be confirmed.");
}

export function confirmCommand(): Command {
  return deviceCommand("confirm")
    .description("keep a new address, which a box otherwise takes back after a minute")
    .option("--json", "print JSON")
    .addHelpText("after", "\nExample:\n  cinderwire settings confirm 10.0.0.5")
    .action(confirmAddress);
}
