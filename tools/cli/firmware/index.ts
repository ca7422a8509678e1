import { readFileSync } from "node:fs";
import { Command } from "commander";
import { secret } from "../../../hosts/secrets/secrets.ts";
import { UPDATE_PORT } from "../../../src/update/format.ts";
import { HEAP } from "../../firmware/boards.ts";
import { sendUpdate } from "../../firmware/send-update.ts";
import { PEERS } from "../../firmware/survey.ts";
import { Toolchain } from "../../firmware/toolchain.ts";
import { parseTarget } from "../arguments.ts";
import { Exit, reportError, UsageError } from "../errors.ts";
import { printJson, printLine } from "../terminal.ts";
import { Target, type TargetFlags, withTarget } from "./target.ts";

const OUT = [
  "--out <dir>",
  "the project's folder (default: build/BOARD beside the device)",
] as const;

function share(used: number, whole: number, unit: string): string {
  const figure = (number: number): string => number.toLocaleString("en");
  return `${figure(used)} of ${figure(whole)} ${unit} (${Math.round((100 * used) / whole)}%)`;
}

async function check(path: string | undefined, flags: TargetFlags): Promise<void> {
  const { device, board, survey, problems } = await Target.load(path, flags);
  const { memory, claims } = survey;
  const { name, services } = device.definition;
  const names = services.map((service) => service.name);
  if (flags.json) {
    printJson({ name, board: board.name, services: names, claims, memory, heap: HEAP, problems });
  } else {
    printLine(`${name} on ${board.name}, with ${names.join(", ") || "no service"}`);
    for (const { kind, number, user } of claims) printLine(`  ${kind} ${number}: ${user}`);
    printLine(`RAM, estimated with ${PEERS} peers on each TCP port:`);
    printLine(`  ${share(memory.slots, HEAP.slots, "slots")}`);
    printLine(`  ${share(memory.chunkBytes, HEAP.chunkBytes, "chunk bytes")}`);
    problems.forEach((problem) => reportError(problem));
  }
  if (problems.length > 0) process.exitCode = Exit.failed;
}

async function build(path: string | undefined, flags: TargetFlags): Promise<void> {
  const target = await Target.load(path, flags);
  const manifest = await target.write();
  if (flags.json) printJson({ manifest, platform: target.board.platform });
  else printLine(`Wrote ${manifest}, for mcconfig -m -p ${target.board.platform}`);
}

async function flash(
  path: string | undefined,
  flags: TargetFlags & { port?: string },
): Promise<void> {
  const target = await Target.load(path, flags);
  const toolchain = new Toolchain(target.board);
  target.requireSecrets();
  await toolchain.flash(await target.write(), flags.port);
}

async function compileUpdate(path: string | undefined, flags: TargetFlags): Promise<string> {
  const target = await Target.load(path, flags);
  if (!target.board.pins) throw new UsageError("The simulator has no image. Name a board.");
  if (!target.survey.ports.has("firmware")) {
    throw new Error(
      `${target.device.path} has no update service, so this would be its last. Add it.`,
    );
  }
  const toolchain = new Toolchain(target.board);
  target.requireSecrets();
  secret("UPDATE_PASSWORD");
  return toolchain.compile(await target.write());
}

async function update(
  address: string,
  path: string | undefined,
  flags: TargetFlags & { image?: string },
): Promise<void> {
  const target = parseTarget(address, UPDATE_PORT);
  if ("path" in target)
    throw new UsageError("An update needs a HOST. For a serial port, use flash.");
  const image = readFileSync(flags.image ?? (await compileUpdate(path, flags)));
  await sendUpdate(target, image, secret("UPDATE_PASSWORD"));
  if (flags.json) printJson({ host: target.host, bytes: image.length });
  else printLine(`${target.host} has checked all ${image.length} bytes, and restarts with them.`);
}

function command(name: string, description: string, example: string): Command {
  return new Command(name)
    .description(description)
    .addHelpText("after", `\nExample:\n  cinderwire ${name} ${example}`);
}

/** `check`, `build`, `flash` and `update`. */
export function firmwareCommands(): Command[] {
  const json = ["--json", "report as JSON"] as const;
  return [
    withTarget(command("check", "find clashes, and estimate the RAM need", "--board nodemcu"))
      .option(...json)
      .action(check),
    withTarget(command("build", "write a Moddable project", "--board esp32s3 --out firmware"))
      .option(...OUT)
      .option(...json)
      .action(build),
    withTarget(command("flash", "build, and flash a board", "device.json --port /dev/ttyUSB0"))
      .option(...OUT)
      .option("--port <path>", "the board's serial port (default: found by the SDK)")
      .action(flash),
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
      .action(update),
  ];
}
