import { Command } from "commander";
import { bridgeCommand } from "./bridge/index.ts";
import { discoverCommand } from "./discover.ts";
import { emberCommand } from "./ember/index.ts";
import { firmwareCommands } from "./firmware/index.ts";
import { resolveLocalTarget } from "./local-name.ts";
import { logsCommand } from "./logs.ts";
import { newCommand } from "./new.ts";
import { onewireCommand } from "./onewire/index.ts";
import { packageVersion } from "./package-root.ts";
import { runCommand } from "./run.ts";
import { sacnCommand } from "./sacn/index.ts";
import { settingsCommand } from "./settings/index.ts";
import { printable } from "./terminal.ts";
import { webxiCommand } from "./webxi/index.ts";

/** Commander would exit with 1 on wrong usage, and puts a suggestion on a line of its own. */
function takeOverErrors(command: Command): void {
  command.exitOverride().configureOutput({
    outputError(text, write) {
      const cause = text
        .replace(/^error: /, "")
        .trim()
        .replaceAll("\n", " ")
        .replace(/\.$/, "");
      write(`cinderwire: ${printable(cause)}. See --help.\n`);
    },
  });
  command.commands.forEach(takeOverErrors);
}

/** The whole command line. */
export function createProgram(): Command {
  const program = new Command("cinderwire")
    .description("Run, build and test small broadcast, stage and measurement devices.")
    .version(packageVersion())
    .hook("preAction", resolveLocalTarget)
    .addCommand(runCommand())
    .addCommand(newCommand());
  for (const command of firmwareCommands()) program.addCommand(command);
  program
    .addCommand(discoverCommand())
    .addCommand(emberCommand())
    .addCommand(sacnCommand())
    .addCommand(onewireCommand())
    .addCommand(bridgeCommand())
    .addCommand(webxiCommand())
    .addCommand(logsCommand())
    .addCommand(settingsCommand());
  takeOverErrors(program);
  return program;
}
