// Builds images with the command line, as a user does.

import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { cli } from "../support/cli.ts";

/** For `describe.skipIf`. The suite's name should say what it needs. */
export const noCompiler = !process.env.MODDABLE || !process.env.IDF_PATH;
export const noEmulator =
  noCompiler || spawnSync("qemu-system-xtensa", ["--version"]).error !== undefined;

export const NEEDS = "(needs the Moddable SDK, ESP-IDF and qemu-system-xtensa)";

/** Projects stay here from one run to the next, which then compiles only what has changed. */
const CACHE = fromRoot("node_modules/.cache/cinderwire-chip");

export const projectFolder = (name) => join(CACHE, name);

/** Writes a device's source where it keeps its path from run to run, and gives that path. */
export function deviceFile(name, source) {
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(join(CACHE, name), source);
  return join(CACHE, name);
}

export function tryImage(name, device, flags: string[] = [], secrets = {}) {
  const project = projectFolder(name);
  const args = ["image", device, "--out", `${project}.bin`, "--project", project, "--json"];
  return cli([...args, ...flags], { env: { ...process.env, ...secrets } });
}

/** Gives `merged` for offset 0, `application` for an update, and what the command reports. */
export async function buildImage(name, device, flags: string[] = [], secrets = {}) {
  const board = flags.includes("--board") ? [] : ["--board", "qemu"];
  const { status, stdout, stderr } = await tryImage(name, device, [...board, ...flags], secrets);
  expect(status, stderr).toBe(0);
  const report = JSON.parse(stdout);
  const [merged, application] = [report.file, report.application].map((it) => readFileSync(it));
  return { ...report, merged, application };
}
