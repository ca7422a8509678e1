import { Command } from "commander";
import { discoverCommand } from "./discover.ts";
import { getCommand } from "./get.ts";
import { putCommand } from "./put.ts";
import { streamCommand } from "./stream.ts";

export function webxiCommand(): Command {
  return new Command("webxi")
    .description("read, set and stream from a WebXi device, such as an HBK sound level meter")
    .addCommand(getCommand())
    .addCommand(putCommand())
    .addCommand(streamCommand())
    .addCommand(discoverCommand())
    .addHelpText("after", "\nExample:\n  cinderwire webxi get 127.0.0.1 Device --recursive");
}
