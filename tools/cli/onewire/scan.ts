import { Command } from "commander";
import { formatHex } from "../../../src/bridge/codec/notation/print-value.ts";
import { wholeNumber } from "../arguments.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";
import { type Finding, survey } from "./survey.ts";

const TYPE_WIDTH = "DS18B20".length;

function readingOf({ celsius, levels, pages, page }: Finding): string {
  const level = (high: boolean): string => (high ? "high" : "low");
  if (celsius === null || levels === null) return "no reading";
  if (celsius !== undefined) return `${celsius} °C`;
  if (levels) return `A ${level(levels.a)}, B ${level(levels.b)}`;
  if (page) return formatHex(page);
  return pages === undefined ? "" : `${pages} pages`;
}

async function scan(path: string, options: { page?: number; json?: boolean }): Promise<void> {
  const { findings, incomplete } = await survey(path, options.page);
  if (options.json) {
    printJson(findings.map((each) => ({ ...each, page: each.page && formatHex(each.page) })));
  } else {
    const width = Math.max(TYPE_WIDTH, ...findings.map(({ type }) => type.length));
    for (const each of findings) {
      printLine(`${each.id}  ${each.type.padEnd(width)}  ${readingOf(each)}`.trimEnd());
    }
  }
  if (incomplete) throw new Error("The search may have missed devices. Check the wiring.");
  if (findings.length === 0) printWarning(`No device answered on ${path}.`);
}

export function scanCommand(): Command {
  return new Command("scan")
    .description("list the devices of a bus, each with its reading")
    .argument("<path>", "the serial port of the adapter")
    .option("--page <number>", "also read this page of each memory iButton", wholeNumber(0, 255))
    .option("--json", "print JSON")
    .addHelpText("after", "\nExample:\n  cinderwire onewire scan /dev/ttyUSB0")
    .action(scan);
}
