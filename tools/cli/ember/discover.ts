import { Command } from "commander";
import { SERVICE_TYPE } from "../../../src/ember/codec/s101/format.ts";
import { findAll, type SearchFlags, withSearchOptions } from "../search.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";
import { withExample } from "./client.ts";

async function discover(flags: SearchFlags): Promise<void> {
  const all = await findAll(SERVICE_TYPE, flags);
  for (const { name, host, address, port } of all) {
    if (flags.json) printJson({ name, host, address, port });
    else printLine(`${`${address}:${port}`.padEnd(21)} ${name}`);
  }
  if (all.length === 0) printWarning("No provider has announced itself.");
}

export function discoverCommand(): Command {
  return withSearchOptions(withExample(new Command("discover"), "--bind 0.0.0.0"))
    .description("list the providers that announce themselves by DNS-SD")
    .action(discover);
}
