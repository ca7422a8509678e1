import { execFile } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { buildRunner } from "./build-runner.ts";

const TIMEOUT_MS = 280_000;

/**
 * Bundles a portable module and runs it on the XS engine. Returns, by name, what it gave to
 * `report` and `measure` of `meter.ts`.
 */
export async function runOnXs(module: URL): Promise<Record<string, unknown>> {
  const runner = await buildRunner();
  const folder = await mkdtemp(join(tmpdir(), "cinderwire-xs-"));
  try {
    const { outputFiles } = await build({
      entryPoints: [fileURLToPath(module)],
      write: false,
      bundle: true,
      format: "esm",
      target: "es2022",
    });
    // A script takes a stack slot for each name that it declares, which preloaded firmware does
    // not. So each module, which esbuild heads with its path, runs as a script of its own.
    const modules = outputFiles[0].text.split(/^(?=\/\/ \S+\.ts$)/m);
    const scripts = modules.map((_, index) => join(folder, `${index}.js`));
    await Promise.all(
      modules.map((text, index) => writeFile(scripts[index], `"use strict";${text}`)),
    );
    const { stdout } = await promisify(execFile)(runner, scripts, { timeout: TIMEOUT_MS });
    const lines = stdout.split("\n").filter((line) => line !== "");
    return Object.fromEntries(lines.map((line) => JSON.parse(line) as [string, unknown]));
  } finally {
    await rm(folder, { recursive: true });
  }
}
