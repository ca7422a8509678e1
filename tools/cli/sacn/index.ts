import { Command } from "commander";
import { discoverCommand } from "./discover.ts";
import { monitorCommand } from "./monitor.ts";
import { sendCommand } from "./send.ts";

export function sacnCommand(): Command {
  return new Command("sacn")
    .description("send, watch and discover sACN (E1.31)")
    .addCommand(sendCommand())
    .addCommand(monitorCommand())
    .addCommand(discoverCommand())
    .addHelpText("after", "\nExample:\n  cinderwire sacn send 1-8=255 --bind eth0");
}
