import type { Command } from "commander";
import { Transport } from "../../hosts/node/webxi/transport.ts";
import type { LogLine } from "../../src/ports/log.ts";
import { seconds } from "./arguments.ts";
import { endRegardless, sessionEnd } from "./interrupt.ts";
import { LogFollower } from "./log-follower.ts";
import { printJson, printLine, printWarning } from "./terminal.ts";
import { deviceAt, deviceCommand, type DeviceOptions } from "./webxi/device.ts";

interface LogsOptions extends DeviceOptions {
  readonly duration?: number;
}

/** Keeps the texts in one column for the first day. */
const TIME_WIDTH = 9;

async function logs(target: string, options: LogsOptions): Promise<void> {
  const onLine = ({ time, text }: LogLine, run: unknown): void => {
    if (options.json) printJson({ run, time, text });
    else printLine(`${time.toFixed(3).padStart(TIME_WIDTH)}  ${text}`);
  };
  const stop = new AbortController();
  const transport = new Transport(deviceAt(target, options));
  const follower = new LogFollower(transport, { onLine, onNotice: printWarning }, stop.signal);
  await follower.begin();
  await Promise.race([follower.follow(), sessionEnd(options.duration)]);
  stop.abort();
}

const EXAMPLES = `
Examples:
  cinderwire logs stage-left.local
  cinderwire logs 10.0.0.5 --duration 10 --json`;

export function logsCommand(): Command {
  return deviceCommand("logs")
    .description("print a box's recent log, with the uptime of each line, and then follow it")
    .option("--duration <seconds>", "end after this long (default: at Ctrl-C)", seconds)
    .option("--json", "print a line of JSON for each line")
    .addHelpText("after", EXAMPLES)
    .action(endRegardless(logs));
}
