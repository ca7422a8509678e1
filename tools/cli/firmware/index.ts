import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Command } from "commander";
import { readSecretsFrom } from "../../../hosts/secrets/secrets.ts";
import { UPDATE_PORT } from "../../../src/update/format.ts";
import { DEMO, deviceIn } from "../../device-file/load.ts";
import type { Hardware } from "../../firmware/boards.ts";
import { emulate, emulatorArguments, forwardsOf } from "../../firmware/emulator.ts";
import { requireEmulator, userNetwork } from "../../firmware/emulator.ts";
import { layoutOf } from "../../firmware/idf-settings.ts";
import { flashedChip, identityOf, mergedImage, readApplication } from "../../firmware/image.ts";
import { type Build, Toolchain } from "../../firmware/toolchain.ts";
import { removeWebManifest, writeWebManifest } from "../../firmware/web-manifest.ts";
import { parseTarget } from "../arguments.ts";
import { UsageError } from "../errors.ts";
import { endRegardless, interrupted } from "../interrupt.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";
import { check, share } from "./check.ts";
import { deliver, type DeliveryFlags, updatePassword } from "./delivery.ts";
import { Target, type TargetFlags, withTarget } from "./target.ts";

const PROJECT_FOLDER = "the project's folder (default: build/BOARD beside the device)";
const OUT = ["--out <dir>", PROJECT_FOLDER] as const;

const NO_IMAGE = "The simulator has no image. Name a board.";

async function build(path: string | undefined, flags: TargetFlags): Promise<void> {
  const target = await Target.load(path, flags);
  const manifest = await target.write();
  if (flags.json) printJson({ manifest, platform: target.board.platform });
  else printLine(`Wrote ${manifest}, for mcconfig -m -p ${target.board.platform}`);
}

async function compile(target: Target): Promise<Build & { deploy(port?: string): Promise<void> }> {
  const toolchain = new Toolchain(target.board);
  target.requireSecrets();
  const manifest = await target.write();
  if (process.stderr.isTTY) printWarning("Compiling. The first time, that takes some minutes.");
  const made = await toolchain.compile(manifest);
  return { ...made, deploy: (port) => toolchain.deploy(manifest, port) };
}

interface ImageFlags extends TargetFlags {
  readonly out: string;
  readonly project?: string;
  readonly manifest?: string;
}

/** Returns the paths of the parts. */
function publish(manifest: string, target: Target, made: Build, { chip }: Hardware): string[] {
  const secrets = target.secrets.join(", ");
  if (secrets !== "") {
    printWarning(`Warning: whoever can fetch this image can read ${secrets}. Do not publish it.`);
  }
  const { name } = target.device.definition;
  const speaksImprov = target.survey.ports.has("console");
  return writeWebManifest(manifest, made, { name, chip, speaksImprov });
}

async function image(
  path: string | undefined,
  { out: file, project, manifest, ...flags }: ImageFlags,
): Promise<void> {
  if (manifest !== undefined && resolve(manifest) === resolve(file)) {
    throw new UsageError("Give --manifest a file of its own, such as web/manifest.json.");
  }
  // Whatever goes wrong from here on, an older image must not pass for this one.
  rmSync(file, { force: true });
  const target = await Target.load(path, { ...flags, out: project });
  const { hardware } = target.board;
  if (!target.budget || !hardware) throw new UsageError(NO_IMAGE);
  if (manifest !== undefined) removeWebManifest(manifest);
  const made = await compile(target);
  mkdirSync(dirname(resolve(file)), { recursive: true });
  writeFileSync(file, mergedImage(made));
  const parts = manifest === undefined ? undefined : publish(manifest, target, made, hardware);

  const { application } = made;
  const contents = readFileSync(application);
  const bytes = contents.length;
  const { id: build } = identityOf(contents);
  const { slotBytes } = layoutOf(target.budget);
  if (flags.json) return printJson({ file, application, bytes, slotBytes, build, manifest, parts });
  printLine(`Wrote ${file}, for flash offset 0`);
  if (parts) printLine(`Wrote ${manifest} and ${parts.length} parts beside it, for ESP Web Tools`);
  printLine(`The firmware takes ${share(bytes, slotBytes, "bytes")} of an update slot`);
}

async function flashEmulator(target: Target): Promise<void> {
  requireEmulator();
  const made = await compile(target);
  const file = join(target.folder, "flash.bin");
  writeFileSync(file, flashedChip(made, existsSync(file) ? readFileSync(file) : undefined));

  const forwards = forwardsOf(target.survey.claims);
  for (const { service, protocol, hostPort } of forwards) {
    printLine(`${service.padEnd(7)} ${protocol}://127.0.0.1:${hostPort}`);
  }
  const args = emulatorArguments(file, userNetwork(forwards, target.link.static));
  await emulate(args, printLine, interrupted());
}

/** A command in the wrong folder must not replace a board's firmware without a word. */
async function loadForBoard(path: string | undefined, flags: TargetFlags): Promise<Target> {
  const target = await Target.load(path, flags);
  const isDemo = path === undefined && target.device.path === DEMO;
  if (isDemo) printWarning("This folder has no device file, so the board gets the demo.");
  return target;
}

async function flash(
  path: string | undefined,
  flags: TargetFlags & { port?: string },
): Promise<void> {
  const target = await loadForBoard(path, flags);
  if (target.board.hardware?.emulated) return flashEmulator(target);
  await (await compile(target)).deploy(flags.port);
}

async function compileUpdate(
  path: string | undefined,
  flags: TargetFlags & DeliveryFlags,
): Promise<string> {
  const target = await loadForBoard(path, flags);
  if (!target.board.hardware) throw new UsageError(NO_IMAGE);
  if (!target.survey.ports.has("firmware")) {
    throw new Error(
      `${target.device.path} has no update service, so this would be its last. Add it.`,
    );
  }
  // A missing one comes out before the minutes of compiling.
  updatePassword(flags);
  return (await compile(target)).application;
}

async function update(
  address: string,
  path: string | undefined,
  flags: TargetFlags & DeliveryFlags & { image?: string },
): Promise<void> {
  const target = parseTarget(address, UPDATE_PORT);
  if ("path" in target)
    throw new UsageError("An update needs a HOST. For a serial port, use flash.");
  // With an image no device is loaded, which is what says where the secrets are.
  if (path) readSecretsFrom(deviceIn(path) ? path : dirname(path), printWarning);
  const bytes = readApplication(flags.image ?? (await compileUpdate(path, flags)));
  await deliver(target, bytes, flags);
}

function command(name: string, description: string, example: string): Command {
  return new Command(name)
    .description(description)
    .addHelpText("after", `\nExample:\n  cinderwire ${name} ${example}`);
}

/** `check`, `build`, `image`, `flash` and `update`. */
export function firmwareCommands(): Command[] {
  const json = ["--json", "report as JSON"] as const;
  return [
    withTarget(command("check", "find clashes, and estimate the RAM need", "--board nodemcu"))
      .option(...json)
      .action(endRegardless(check)),
    withTarget(command("build", "write a Moddable project", "--board esp32s3 --out firmware"))
      .option(...OUT)
      .option(...json)
      .action(endRegardless(build)),
    withTarget(
      command("image", "build one image for flash offset 0", "--board qemu --out demo.bin"),
    )
      .requiredOption("--out <file>", "the image to write")
      .option("--project <dir>", PROJECT_FOLDER)
      .option("--manifest <file>", "also write this for ESP Web Tools, with its parts beside it")
      .option(...json)
      .action(endRegardless(image)),
    withTarget(command("flash", "build, and flash a board", "device.json --port /dev/ttyUSB0"))
      .option(...OUT)
      .option("--port <path>", "the board's serial port (default: found by esptool)")
      .action(endRegardless(flash)),
    withTarget(
      command(
        "update",
        "build, and send over the network with UPDATE_PASSWORD",
        "192.168.1.50",
      ).argument("<target>", `HOST[:PORT], on port ${UPDATE_PORT} unless given`),
    )
      .option(...OUT)
      .option("--image <file>", "send this image, and build nothing")
      .option(...json)
      .option("--password <text>", "the device's (default: UPDATE_PASSWORD, CINDERWIRE_PASSWORD)")
      .action(endRegardless(update)),
  ];
}
