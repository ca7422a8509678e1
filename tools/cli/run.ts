import { Command, Option } from "commander";
import { NodeClock } from "../../hosts/node/clock.ts";
import { runDevice } from "../../hosts/node/host.ts";
import { SimulatedPins } from "../../hosts/sim/pins.ts";
import type { SerialLine } from "../../src/ports/stream.ts";
import { describe, syntaxOf, watched } from "../device-file/application.ts";
import { DEMO, deviceIn, loadDevice, type LoadedDevice } from "../device-file/load.ts";
import { wrongPathsIn } from "../device-file/wrong-paths.ts";
import { SERVICES } from "../services.mjs";
import { portNumber, serialLine } from "./arguments.ts";
import { reportError } from "./errors.ts";
import { endRegardless, interrupted } from "./interrupt.ts";
import { checkAdapters, demoBuses } from "./onewire/adapters.ts";
import { showPins } from "./pins.ts";
import { printLine, printWarning } from "./terminal.ts";

interface RunOptions {
  readonly bind?: string;
  readonly serial?: SerialLine;
  readonly onewire?: string[];
  readonly state?: string;
  readonly audio?: string;
}

const ON_SERIAL = SERVICES.filter(({ serial }) => serial);

/** By service, the option that moves its port. */
const PORT_OPTIONS = SERVICES.flatMap(({ name, port }) =>
  port
    ? [{ name, option: new Option(`--${port.flag} <port>`, port.about).argParser(portNumber) }]
    : [],
);

/** Node's own timers and sockets call a device's code with nothing around it to catch a fault. */
function locateCrash({ compiled }: LoadedDevice): void {
  process.on("uncaughtExceptionMonitor", (error) => {
    const origin = compiled.originOf(error);
    if (origin === undefined) return;
    process.exit(reportError(`${origin}: nothing catches this: ${String(error)}`));
  });
}

async function run(path: string | undefined, options: RunOptions, command: Command): Promise<void> {
  const { bind, state, serial } = options;
  const ports = PORT_OPTIONS.map(({ name, option }) => {
    return [name, command.getOptionValue(option.attributeName()) as number | undefined] as const;
  });
  const own = path === undefined ? deviceIn(".") : undefined;
  if (own) printWarning(`This runs the demo. To run this folder's device: cinderwire run ${own}`);
  const loaded = await loadDevice(path ?? DEMO);
  locateCrash(loaded);
  const syntax = path !== undefined && loaded.definition.start && (await syntaxOf(loaded));
  const definition = watched(loaded, ({ place }) => printWarning(`  at ${place}`));
  const { onewire = [] } = options;
  await checkAdapters(onewire);
  const pins = new SimulatedPins(new NodeClock());
  const isDemoBus = path === undefined && onewire.length === 0;
  const { device, endpoints } = await runDevice(definition, {
    bind,
    state,
    audio: options.audio,
    ports: Object.fromEntries(ports),
    lines: Object.fromEntries(ON_SERIAL.map(({ name }) => [name, serial])),
    onewire,
    overrides: { pins, ...(isDemoBus && { onewire: demoBuses() }) },
    warn: printWarning,
  });
  const wrongPaths = syntax ? wrongPathsIn(loaded, syntax, device.tree) : [];
  for (const each of wrongPaths) printWarning(describe(each));
  if (options.audio !== undefined && !definition.services.some(({ name }) => name === "audio")) {
    printWarning(`${definition.name} has no audio service, so nothing plays ${options.audio}.`);
  }
  const stop = interrupted();
  for (const { service, url } of endpoints) printLine(`${service.padEnd(7)} ${url}`);
  printLine("ready");
  const hidePins = showPins(pins);
  await stop;
  hidePins();
  device.close();
}

export function runCommand(): Command {
  const spoken = ON_SERIAL.map(({ serial }) => serial).join(" and ");
  const command = new Command("run")
    .description("run a device on this computer")
    .argument("[device]", "a device file; without one, the demo")
    .option("--bind <address>", "the address or interface to listen on (default: 127.0.0.1)")
    .option("--serial <path[:baud]>", `also serve ${spoken} on this serial port`, serialLine)
    .option(
      "--onewire <path>",
      "the serial port of a DS9097 adapter; repeat it for each channel",
      (path, earlier: string[] = []) => [...earlier, path],
    )
    .option("--state <dir>", "keep settings in this folder")
    .option("--audio <file>", "play this WAV file as the audio input")
    .addHelpText("after", "\nExample:\n  cinderwire run device.ts --serial /dev/ttyUSB0:115200")
    .action(endRegardless(run));
  for (const { option } of PORT_OPTIONS) command.addOption(option);
  return command;
}
