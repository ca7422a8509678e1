import { execFile } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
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
  const script = join(folder, "script.js");
  try {
    await build({
      entryPoints: [fileURLToPath(module)],
      outfile: script,
      bundle: true,
      format: "esm",
      target: "es2022",
      banner: { js: '"use strict";' },
    });
    const { stdout } = await promisify(execFile)(runner, [script], { timeout: TIMEOUT_MS });
    const lines = stdout.split("\n").filter((line) => line !== "");
    return Object.fromEntries(lines.map((line) => JSON.parse(line) as [string, unknown]));
  } finally {
    await rm(folder, { recursive: true });
  }
}
