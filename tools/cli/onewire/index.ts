import { Command } from "commander";
import { scanCommand } from "./scan.ts";
import { simulateCommand } from "./simulate.ts";

export function onewireCommand(): Command {
  return new Command("onewire")
    .description("read or simulate a 1-Wire bus behind a DS9097 adapter")
    .addHelpText("after", "\nExample:\n  cinderwire onewire scan /dev/ttyUSB0")
    .addCommand(scanCommand())
    .addCommand(simulateCommand());
}
