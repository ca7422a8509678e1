// Builds the code, without its types, if a source is newer than the last build.

import { execFileSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fromRoot } from "./sources.mjs";

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const sources = ["src", "hosts", "tools", "examples"]
  .map(fromRoot)
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)));
const built = modified(fromRoot("dist/studio/main.js"));

if ([...sources, fromRoot("rollup.config.mjs")].some((path) => modified(path) > built)) {
  const rollup = fromRoot("node_modules/rollup/dist/bin/rollup");
  execFileSync(process.execPath, [rollup, "--config", "--silent", "--environment", "SKIP_TYPES"], {
    cwd: fromRoot(""),
    stdio: "inherit",
  });
}
