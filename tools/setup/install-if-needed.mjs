// Lets `npm start` and `npm test` be the first command in a fresh clone.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

const root = new URL("../../", import.meta.url);

// npm writes this file last, so an interrupted install is tried again.
if (!existsSync(new URL("node_modules/.package-lock.json", root))) {
  const toStandardError = ["ignore", process.stderr, process.stderr];
  execSync("npm ci --include=dev --ignore-scripts", { cwd: root, stdio: toStandardError });
}
