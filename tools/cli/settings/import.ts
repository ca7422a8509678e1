import type { Command } from "commander";
import type { WebXiError } from "../../../hosts/node/webxi/transport.ts";
import { readText } from "../../text-file.ts";
import { Exit } from "../errors.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";
import { deviceAt, deviceCommand, type DeviceOptions } from "../webxi/device.ts";
import { Box } from "./box.ts";
import { confirmAtOneOf } from "./confirm.ts";
import { fileOf, type Settings, settingsIn } from "./file.ts";

interface ImportOptions extends DeviceOptions {
  readonly keepNetwork?: boolean;
}

interface Report {
  readonly applied: number;
  readonly skipped: readonly { readonly path: string; readonly reason: string }[];
}

const TOO_LARGE = 413;

/** What tells a box from the others on its network. A time server does not. */
function isIdentity(path: string): boolean {
  if (path === "settings/network/timeServer") return false;
  return path === "settings/name" || path.startsWith("settings/network/");
}

function textAt(settings: Settings, path: string): string {
  return String(JSON.parse(settings.get(`settings/${path}`) ?? '""'));
}

function isStatic(settings: Settings): boolean {
  return textAt(settings, "network/mode") === "Static";
}

/** A change in this is on trial until it is confirmed. */
function whereabouts(settings: Settings): string {
  const paths = isStatic(settings) ? ["wifi/name", "address", "gateway"] : ["wifi/name"];
  return paths.map((path) => textAt(settings, `network/${path}`)).join("\n");
}

/** DHCP may give the old address again. If not, only its name can find the box. */
function hostsOf(settings: Settings, old: string): string[] {
  if (!isStatic(settings)) return [old, `${textAt(settings, "name")}.local`];
  return [textAt(settings, "network/address").split("/")[0] || old];
}

async function send(box: Box, settings: Settings): Promise<Report> {
  const answer = await box.file(fileOf(settings)).catch((error: WebXiError) => {
    if (error.status !== TOO_LARGE) throw error;
    const remedy = "Import it in parts, or raise limits.requestBytes of webxi.";
    throw new Error(`The file is too large for the box. ${remedy}`, { cause: error });
  });
  return JSON.parse(answer.toString()) as Report;
}

async function importSettings(target: string, path: string, options: ImportOptions): Promise<void> {
  const box = new Box(deviceAt(target, options));
  const all = [...settingsIn(readText(path), path)];
  const wanted = new Map(all.filter(([each]) => !(options.keepNetwork && isIdentity(each))));
  const before = settingsIn((await box.file()).toString(), `The answer of ${target}`);
  const { applied, skipped } = await send(box, wanted);
  for (const each of skipped) wanted.delete(each.path);
  if (skipped.length > 0) process.exitCode = Exit.failed;
  if (!options.json) {
    printLine(`${applied} applied, ${skipped.length} skipped`);
    for (const each of skipped) printLine(`  ${each.path}: ${each.reason}`);
  }

  const after = new Map([...before, ...wanted]);
  let confirmed: string | undefined;
  try {
    if (whereabouts(after) === whereabouts(before)) return;
    const hosts = hostsOf(after, box.options.host);
    printWarning(`The box is moving. Looking for it at ${hosts.join(" and ")}.`);
    confirmed = await confirmAtOneOf(hosts, box.options);
    if (!options.json) printLine(`The box is now at ${confirmed}.`);
  } finally {
    if (options.json) printJson({ applied, skipped, confirmed });
  }
}

const EXAMPLES = `
Examples:
  cinderwire settings import 10.0.0.77 stage.json
  cinderwire settings import 10.0.0.77 stage.json --keep-network`;

export function importCommand(): Command {
  return deviceCommand("import")
    .description("give a box the settings in a file, and confirm its new address if it moves")
    .argument("<file>", "a file from settings export")
    .option("--keep-network", "leave the box's name, address and Wi-Fi network as they are")
    .option("--json", "print JSON")
    .addHelpText("after", EXAMPLES)
    .action(importSettings);
}
