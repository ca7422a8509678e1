import { Command } from "commander";
import { runDevice } from "../../hosts/node/host.ts";
import type { SerialLine } from "../../hosts/node/serial.ts";
import { NodeClock } from "../../hosts/node/clock.ts";
import { SimulatedPins } from "../../hosts/sim/pins.ts";
import { DEMO, loadDevice } from "../device-file/load.ts";
import { portNumber, serialLine } from "./arguments.ts";
import { interrupted } from "./interrupt.ts";
import { checkAdapters, demoBuses } from "./onewire/adapters.ts";
import { showPins } from "./pins.ts";
import { printLine, printWarning } from "./terminal.ts";

interface RunOptions {
  readonly bind?: string;
  readonly serial?: SerialLine;
  readonly onewire?: string[];
  readonly state?: string;
  readonly audio?: string;
  readonly emberPort?: number;
  readonly httpPort?: number;
  readonly sacnPort?: number;
  readonly bridgePort?: number;
  readonly updatePort?: number;
}

async function run(path: string | undefined, options: RunOptions): Promise<void> {
  const { bind, state, serial, emberPort, httpPort, sacnPort, bridgePort } = options;
  const { definition } = await loadDevice(path ?? DEMO);
  const { onewire = [] } = options;
  await checkAdapters(onewire);
  const pins = new SimulatedPins(new NodeClock());
  const isDemoBus = path === undefined && onewire.length === 0;
  const { device, endpoints } = await runDevice(definition, {
    bind,
    state,
    audio: options.audio,
    ports: {
      ember: emberPort,
      webxi: httpPort,
      sacn: sacnPort,
      bridge: bridgePort,
      update: options.updatePort,
    },
    lines: { ember: serial },
    onewire,
    overrides: { pins, ...(isDemoBus && { onewire: demoBuses() }) },
    warn: printWarning,
  });
  const stop = interrupted();
  for (const { service, url } of endpoints) printLine(`${service.padEnd(7)} ${url}`);
  printLine("ready");
  const hidePins = showPins(pins);
  await stop;
  hidePins();
  device.close();
}

export function runCommand(): Command {
  return new Command("run")
    .description("run a device on this computer")
    .argument("[device]", "a device file; without one, the demo")
    .option("--bind <address>", "the address or interface to listen on (default: 127.0.0.1)")
    .option("--serial <path[:baud]>", "also serve Ember+ on this serial port", serialLine)
    .option(
      "--onewire <path>",
      "the serial port of a DS9097 adapter; repeat it for each channel",
      (path, earlier: string[] = []) => [...earlier, path],
    )
    .option("--state <dir>", "keep settings in this folder")
    .option("--audio <file>", "play this WAV file as the audio input")
    .option("--ember-port <port>", "the TCP port of Ember+ (default: 9000)", portNumber)
    .option("--http-port <port>", "the TCP port of WebXi and the page (default: 8080)", portNumber)
    .option("--sacn-port <port>", "the UDP port of sACN (default: 5568)", portNumber)
    .option("--bridge-port <port>", "the UDP port of the bridge (default: 19970)", portNumber)
    .option("--update-port <port>", "the TCP port of updates (default: 19971)", portNumber)
    .addHelpText("after", "\nExample:\n  cinderwire run device.ts --serial /dev/ttyUSB0:115200")
    .action(run);
}
