import { createSocket } from "node:dgram";
import { once } from "node:events";
import { connect } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { EmberClient } from "../../hosts/node/index.ts";
import { fieldsOf } from "../sacn/packets.ts";
import { ANY_PORTS, cli, startCli } from "../support/cli.ts";
import { scratchFolder } from "../support/folder.ts";
import { fromHex } from "../support/hex.ts";

const DATA_VECTOR = 4;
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

test("Ctrl-C terminates a device's sACN stream", async () => {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  onTestFinished(() => void socket.close());
  const options: number[] = [];
  socket.on(
    "message",
    (bytes) => bytes[21] === DATA_VECTOR && options.push(fieldsOf(bytes).options),
  );
  const sacn = {
    outputs: { on: { universe: 1, slot: 1 } },
    universes: { 1: { unicast: [`127.0.0.1:${socket.address().port}`] } },
  };
  const device = { version: 1, name: "a", tree: { on: { kind: "boolean" } }, services: { sacn } };
  const path = deviceFile("source.json", JSON.stringify(device));
  const { stop } = await startCli(["run", path, "--state", join(folder, "source")]);
  await expect.poll(() => options, { timeout: 20_000 }).toContain(0);
  expect(await stop()).toMatchObject({ status: 0, stderr: "" });
  await expect.poll(() => options.slice(-4), { timeout: 20_000 }).toEqual([0, 0x40, 0x40, 0x40]);
});

test("pins are shown, and an input is driven from standard input", async () => {
  const path = deviceFile(
    "button.ts",
    `import { boolean, defineDevice } from "cinderwire";
     import { gpio } from "cinderwire/gpio";
     export default defineDevice({
       name: "button",
       tree: { pressed: boolean(), lamp: boolean() },
       services: [gpio({ pressed: { input: 4 }, lamp: { output: 2 } })],
       start: ({ pressed, lamp }) => pressed.onChange((down) => lamp.set(down)),
     });`,
  );
  const { child, output, stop } = await startCli(["run", path]);
  child.stdin.write("2=1\n4=1\n");
  const shown = "pin 4 input low\npin 2 output low\npin 4 input high\npin 2 output high\n";
  await expect.poll(() => output.stdout, { timeout: 20_000 }).toBe(`ready\n${shown}`);
  expect(await stop()).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^Give an input/),
  });
});

test.each([
  ["kill -9 two seconds after a change", "SIGKILL", 2000],
  ["Ctrl-C straight after a change", "SIGINT", 0],
] as const)("%s loses nothing", async (_, signal, wait) => {
  const args = ["run", ...ANY_PORTS, "--state", join(folder, signal)];
  const before = await startCli(args);
  const first = await EmberClient.connect({ host: "127.0.0.1", port: before.portOf("ember") });
  await first.set("studio/gain", -6.5);
  await first.set("studio/label", "Nachtschicht");
  await sleep(wait);
  await before.stop(signal);
  first.close();

  const after = await startCli(args);
  const get = async (path) =>
    (await cli(["ember", "get", `127.0.0.1:${after.portOf("ember")}`, path])).stdout;
  expect([await get("studio/gain"), await get("studio/label")]).toEqual([
    "-6.5\n",
    "Nachtschicht\n",
  ]);
  await after.stop();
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
