// TypeScript is no dependency of this package, so types are checked only by a project's own.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import type { Finding } from "./application.ts";

/** As `tsc --pretty false` prints an error. Its further lines are indented. */
const ERROR = /^(?:(.+)\((\d+),(\d+)\): )?error TS\d+: (.*)$/gm;

function installed(name: string, beside: string): string | undefined {
  try {
    return dirname(createRequire(resolve(beside)).resolve(`${name}/package.json`));
  } catch {
    return undefined;
  }
}

/** Undefined unless the device's folder has a tsconfig.json, TypeScript and this package. */
export function typeErrorsOf(path: string): Finding[] | undefined {
  const folder = dirname(path);
  const config = join(folder, "tsconfig.json");
  const typescript = installed("typescript", path);
  if (!typescript || !existsSync(config) || !installed("cinderwire", path)) return undefined;
  // Its command line, unlike its API, is the same in every version.
  const args = [join(typescript, "bin", "tsc"), "--noEmit", "--pretty", "false"];
  const { stdout, status } = spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
  const errors = [...stdout.matchAll(ERROR)].map(([, file, line, column, text]) => ({
    place: file ? `${join(folder, file)}:${line}:${column}` : config,
    text,
  }));
  return status === 0 || errors.length > 0 ? errors : undefined;
}
