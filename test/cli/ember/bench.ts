import { createServer } from "node:net";
import { once } from "node:events";
import { expect, vi } from "vitest";
import { emberCommand } from "../../../tools/cli/ember/index.ts";
import { reportError } from "../../../tools/cli/errors.ts";

/**
 * Runs a command in this process, which saves the start of a program. Only one can run at a time.
 * `output` fills while it runs.
 */
export function startEmber(...args: string[]) {
  const output = { stdout: "", stderr: "" };
  const spies = (["stdout", "stderr"] as const).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => ((output[name] += text), true)),
  );
  const program = emberCommand();
  for (const command of program.commands) command.exitOverride();
  const ended = program
    .parseAsync(args, { from: "user" })
    .then(() => 0, reportError)
    .then((status) => ({ status, ...output }))
    .finally(() => spies.forEach((spy) => spy.mockRestore()));
  return { output, ended };
}

export const ember = (...args: string[]) => startEmber(...args).ended;

/** What a command that succeeds has printed. */
export async function printed(...args: string[]) {
  const { status, stdout, stderr } = await ember(...args);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout;
}

export const printedJson = async (...args: string[]) =>
  JSON.parse(await printed(...args, "--json"));

export const eventually = (check) => vi.waitFor(check, { timeout: 20_000 });

/** A port on loopback on which nothing listens. */
export async function closedPort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as any;
  await new Promise((done) => server.close(done));
  return port;
}
