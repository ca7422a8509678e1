import type { Command } from "commander";
import type { Element } from "../../../src/ember/service/client/element.ts";
import { printJson, printLine } from "../terminal.ts";
import { clientCommand, type ClientFlags, withClient } from "./client.ts";
import { treeToJson, treeUnder, writeTree } from "./tree-file.ts";
import { everyElement, requireComplete, survey } from "./walk.ts";

export function dumpCommand(): Command {
  return clientCommand(
    "dump",
    "record a provider's tree, for ember serve",
    "192.168.1.20 desk.ember",
  )
    .argument("[file]", "binary, or JSON if it ends in .json; without one, JSON is printed")
    .option("--path <path>", "record only what lies under this path")
    .action((target: string, file: string | undefined, flags: ClientFlags & { path?: string }) =>
      withClient(target, flags, async (client) => {
        const result = await survey(client, flags.path, flags);
        const tree = treeUnder(result.top as Element);
        if (file === undefined) {
          treeToJson(tree).split("\n").forEach(printLine);
        } else {
          await writeTree(file, tree);
          const count = [...everyElement(result.top)].filter(({ parent }) => parent).length;
          if (flags.json) printJson({ file, elements: count });
          else printLine(`${count} elements written to ${file}`);
        }
        requireComplete(client, result);
      }),
    );
}
