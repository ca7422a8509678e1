import { connect } from "node:net";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ANY_PORTS, cli, startCli } from "../support/cli.ts";
import { scratchFolder } from "../support/folder.ts";
import { fromHex } from "../support/hex.ts";

const { folder, write: deviceFile } = scratchFolder();

test("a device runs from any folder, on loopback, and ends cleanly on Ctrl-C", async () => {
  const path = deviceFile(
    "lamp.ts",
    `import { boolean, defineDevice } from "cinderwire";
     import { ember } from "cinderwire/ember";
     const name: string = "lamp";
     export default defineDevice({ name, tree: { on: boolean() }, services: [ember()] });`,
  );
  const lamp = await startCli(["run", path, "--ember-port", "0"]);
  expect(lamp.output.stdout).toMatch(/^ember +tcp:\/\/127\.0\.0\.1:\d+\nready\n$/);

  // A peer that shuts its side after the request still gets the answer.
  const socket = connect(lamp.portOf("ember"), "127.0.0.1").end(fromHex("fe000e010194e4ff"));
  expect(Buffer.concat(await socket.toArray()).toString("hex")).toBe("fe000e0201fddcceff");
  expect(await lamp.stop()).toMatchObject({ status: 0, stderr: "" });
});

test("a port in use is one line, with the remedy", async () => {
  const first = await startCli(["run", ...ANY_PORTS]);
  const port = `${first.portOf("ember")}`;
  const second = await cli(["run", ...ANY_PORTS, "--ember-port", port]);
  await first.stop();
  expect(second).toMatchObject({ status: 1, stdout: "" });
  expect(second.stderr).toMatch(
    new RegExp(`^cinderwire: TCP port ${port} .* is in use\\. Stop .*\n$`),
  );
});

test.each([
  ["a missing file", () => [join(folder, "none.ts")], 1, /does not exist/],
  ["a syntax error", () => [deviceFile("a.ts", "\nexport default (;")], 1, /a\.ts:2:17: /],
  ["a module without a device", () => [deviceFile("b.ts", "export default 1")], 1, /no device/],
  ["a missing serial port", () => ["--serial", join(folder, "tty")], 1, /Check the path/],
  ["an unknown interface", () => ["--bind", "nowhere0"], 1, /names no interface/],
  ["a port out of range", () => ["--ember-port", "70000"], 2, /from 0 to 65535/],
  ["a mistyped option", () => ["--bnid"], 2, /Did you mean --bind/],
])("%s is one line and its exit status", async (_, args, status, message) => {
  const result = await cli(["run", ...ANY_PORTS, ...args()]);
  expect([result.status, result.stderr.split("\n").length]).toEqual([status, 2]);
  expect(result.stderr).toMatch(message);
});
