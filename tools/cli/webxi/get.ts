import { writeFile } from "node:fs/promises";
import type { Command } from "commander";
import { clientFor, deviceCommand, type DeviceOptions } from "./device.ts";
import { printValue } from "./output.ts";

interface GetOptions extends DeviceOptions {
  readonly recursive?: boolean;
  readonly metadata?: boolean;
  readonly output?: string;
}

async function get(target: string, path: string, options: GetOptions): Promise<void> {
  const { recursive, metadata, output, json } = options;
  const client = clientFor(target, options);
  if (output !== undefined) return writeFile(output, await client.download(path));
  const reading = metadata ? client.metadata(path, { recursive }) : client.get(path, { recursive });
  printValue(await reading, json);
}

export function getCommand(): Command {
  return deviceCommand("get")
    .description("print a node's value or metadata")
    .argument("[path]", "a path under /WebXi", "/WebXi")
    .option("-r, --recursive", "include the branches under it")
    .option("--metadata", "print metadata instead of values")
    .option("--output <file>", "save the content of a file node")
    .option("--json", "print JSON")
    .addHelpText("after", "\nExample:\n  cinderwire webxi get 127.0.0.1 Applications/studio/gain")
    .action(get);
}
