import type { Command } from "commander";
import { writeWhole } from "../../whole-file.ts";
import { printJson, printLine } from "../terminal.ts";
import { deviceAt, deviceCommand, type DeviceOptions } from "../webxi/device.ts";
import { Box } from "./box.ts";
import { settingsIn } from "./file.ts";

interface ExportOptions extends DeviceOptions {
  readonly out?: string;
}

async function exportSettings(target: string, options: ExportOptions): Promise<void> {
  const text = (await new Box(deviceAt(target, options)).file()).toString();
  // What is no settings file must not replace one.
  const count = settingsIn(text, `The answer of ${target}`).size;
  const { out } = options;
  if (out === undefined) return text.trimEnd().split("\n").forEach(printLine);
  await writeWhole(out, text);
  if (options.json) printJson({ file: out, settings: count });
  else printLine(`${out} has ${count} settings, and no password.`);
}

export function exportCommand(): Command {
  return deviceCommand("export")
    .description("print all of a box's settings but its passwords, as a file of JSON")
    .option("--out <file>", "write this file instead")
    .option("--json", "with --out, report in JSON")
    .addHelpText("after", "\nExample:\n  cinderwire settings export 10.0.0.5 --out stage.json")
    .action(exportSettings);
}
