import { Command } from "commander";
import { connectCommand } from "./connect.ts";
import { decodeCommand } from "./decode.ts";
import { discoverCommand } from "./discover.ts";
import { dumpCommand } from "./dump.ts";
import { invokeCommand } from "./invoke.ts";
import { getCommand, setCommand } from "./parameter.ts";
import { serveCommand } from "./serve.ts";
import { treeCommand } from "./tree.ts";
import { watchCommand } from "./watch.ts";

export function emberCommand(): Command {
  return new Command("ember")
    .description("explore, drive, record and emulate Ember+ devices")
    .addCommand(treeCommand())
    .addCommand(getCommand())
    .addCommand(setCommand())
    .addCommand(watchCommand())
    .addCommand(connectCommand())
    .addCommand(invokeCommand())
    .addCommand(dumpCommand())
    .addCommand(serveCommand())
    .addCommand(decodeCommand())
    .addCommand(discoverCommand())
    .addHelpText("after", "\nExample:\n  cinderwire ember tree 192.168.1.20");
}
