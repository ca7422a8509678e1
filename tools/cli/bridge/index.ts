import { Command } from "commander";
import { adminCommand } from "./admin.ts";
import { decodeCommand, encodeCommand } from "./convert.ts";
import { sendCommand } from "./send.ts";
import { statsCommand } from "./stats.ts";
import { watchCommand } from "./watch.ts";

export function bridgeCommand(): Command {
  return new Command("bridge")
    .description("talk to a Dallas network bridge in object-based messages")
    .addHelpText("after", "\nExample:\n  cinderwire bridge send 127.0.0.1 '{D: onAir}'")
    .addCommand(sendCommand())
    .addCommand(watchCommand())
    .addCommand(encodeCommand())
    .addCommand(decodeCommand())
    .addCommand(statsCommand())
    .addCommand(adminCommand());
}
