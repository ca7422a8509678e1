import { Command } from "commander";
import { confirmCommand } from "./confirm.ts";
import { exportCommand } from "./export.ts";
import { importCommand } from "./import.ts";
import { passwordCommand, resetCommand } from "./guarded.ts";

export function settingsCommand(): Command {
  return new Command("settings")
    .description("copy a box's settings to a spare, change its password, or reset it")
    .addCommand(exportCommand())
    .addCommand(importCommand())
    .addCommand(confirmCommand())
    .addCommand(passwordCommand())
    .addCommand(resetCommand())
    .addHelpText("after", "\nExample:\n  cinderwire settings export 10.0.0.5 --out stage.json");
}
