import { Command, Option } from "commander";
import { WebXiClient } from "../../../hosts/node/webxi/client.ts";
import type { WebXiClientOptions } from "../../../hosts/node/webxi/transport.ts";
import { HTTP_PORT } from "../../../src/webxi/service/announcement.ts";
import { parseTarget, wholeNumber } from "../arguments.ts";
import { UsageError } from "../errors.ts";

/** Where `cinderwire run` listens. */
const LOCAL_PORT = 8080;
const LOCAL_HOST = /^(localhost|127\.[\d.]+|\[?::1\]?)$/i;

export interface DeviceOptions {
  readonly password?: string;
  readonly timeout?: number;
  readonly json?: boolean;
}

/** A command whose first argument is a device. */
export function deviceCommand(name: string): Command {
  const password = new Option("--password <text>", "the device's password");
  return new Command(name)
    .argument("<target>", "HOST[:PORT]; the port is 80, or 8080 on this computer")
    .addOption(password.env("CINDERWIRE_PASSWORD"))
    .option(
      "--timeout <ms>",
      "how long to wait for an answer (default: 5000)",
      wholeNumber(1, 6e5),
    );
}

export function deviceAt(text: string, { password, timeout }: DeviceOptions): WebXiClientOptions {
  const bare = text.replace(/^http:\/\//i, "").replace(/\/$/, "");
  const target = parseTarget(bare, LOCAL_HOST.test(bare) ? LOCAL_PORT : HTTP_PORT);
  if ("host" in target) return { ...target, password, timeout };
  throw new UsageError("WebXi needs HOST[:PORT]. Give a node's path as an argument of its own.");
}

export function clientFor(text: string, options: DeviceOptions): WebXiClient {
  return new WebXiClient(deviceAt(text, options));
}
