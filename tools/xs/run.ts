import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { buildRunner } from "./build-runner.ts";
import { bundleForXs } from "./bundle.ts";

const TIMEOUT_MS = 280_000;

export type Reports = Record<string, unknown>;

/** In one scope, as in firmware, a name is a variable. A global would have to be searched for. */
function inOneScope(code: string): string {
  return `(() => {${code}})();`;
}

/**
 * Each module, which esbuild heads with its path, as a script of its own. That runs several times
 * slower, but its names take no room in the heap's closures, as they take none in firmware.
 */
function byModule(code: string): string[] {
  return code.split(/^(?=\/\/ \S+\.[jt]s$)/m);
}

async function inFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), "cinderwire-xs-"));
  return work(folder).finally(() => rm(folder, { recursive: true }));
}

async function run(
  [program, ...args]: string[],
  texts: string[],
  cwd: string,
  timeout = TIMEOUT_MS,
): Promise<Reports> {
  const scripts = texts.map((_, index) => join(cwd, `${index}.js`));
  await Promise.all(texts.map((text, index) => writeFile(scripts[index], `"use strict";${text}`)));
  // Kernels never allocate, and the search for leaks fails in containers that forbid tracing.
  const env = { ...process.env, ASAN_OPTIONS: "detect_leaks=0" };
  const options = { cwd, env, timeout };
  const { stdout } = await promisify(execFile)(program, [...args, ...scripts], options);
  const lines = stdout.split("\n").filter((line) => line !== "");
  return Object.fromEntries(lines.map((line) => JSON.parse(line) as [string, unknown]));
}

/**
 * Bundles a portable module and runs it on the XS engine. Returns, by name, what it gave to
 * `report` and `measure` of `meter.ts`. If `sanitized`, the kernels run under AddressSanitizer.
 * A module that measures what objects keep of the heap needs a name that ends in `-footprint`.
 */
export async function runOnXs(
  module: URL,
  { sanitized = false, timeout = TIMEOUT_MS } = {},
): Promise<Reports> {
  const runner = await buildRunner(sanitized);
  const code = await bundleForXs(module);
  const scripts = module.pathname.endsWith("-footprint.ts") ? byModule(code) : [inOneScope(code)];
  return inFolder((folder) => run([runner], scripts, folder, timeout));
}

/** Runs a module under callgrind. What it gave to `count` is reported in instructions a round. */
export async function countOnXs(module: URL): Promise<Reports> {
  const runner = await buildRunner();
  const script = inOneScope(await bundleForXs(module));
  const callgrind = ["valgrind", "--tool=callgrind", "--callgrind-out-file=counts"];
  const scope = ["--toggle-collect=countedCall", "--dump-after=countedCall"];
  return inFolder(async (folder) => {
    const reports = await run([...callgrind, ...scope, runner], [script], folder);
    let part = 0;
    for (const [name, value] of Object.entries(reports)) {
      const rounds = (value as { rounds?: number } | null)?.rounds;
      if (rounds === undefined) continue;
      const profile = await readFile(join(folder, `counts.${++part}`), "utf8");
      reports[name] = Math.round(Number(/^totals: (\d+)/m.exec(profile)?.[1]) / rounds);
    }
    return reports;
  });
}
