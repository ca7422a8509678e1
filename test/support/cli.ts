// Runs the built command line. `npm test` builds it first, and so does `npm run ready`.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";

export const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

/** Flags that let several devices run side by side. */
export const ANY_PORTS = ["ember", "http", "sacn", "bridge"].flatMap((name) => [
  `--${name}-port`,
  "0",
]);

/** `program` names another copy of the command line, such as an installed one. */
export function spawnCli(args: string[], { program = CLI, ...options } = {}) {
  const child = spawn(process.execPath, [program, ...args], options);
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  const ended = once(child, "close").then(([status]) => ({ status, ...output }));
  const stop = (signal: NodeJS.Signals = "SIGINT") => (child.kill(signal), ended);
  return { child, output, ended, stop };
}

/** Runs a command to its end, and gives `{ status, stdout, stderr }`. */
export function cli(args: string[], { input = "" as string | Uint8Array, ...options } = {}) {
  const { child, ended } = spawnCli(args, options);
  child.stdin.on("error", () => undefined).end(input);
  return ended;
}

/** Starts a command that prints its endpoints and then `ready`. */
export async function startCli(args: string[], options = {}) {
  const running = spawnCli(args, options);
  const { child, output, ended } = running;
  await new Promise<void>((resolve, reject) => {
    child.stdout.on("data", () => /^ready$/m.test(output.stdout) && resolve());
    ended.then(() => reject(new Error(`It ended before it was ready: ${output.stderr}`)));
  });
  const portOf = (service) =>
    Number(new RegExp(`^${service} +\\w+://.*:(\\d+)`, "m").exec(output.stdout)?.[1]);
  return { ...running, portOf };
}
