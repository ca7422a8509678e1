// `logs` and `settings`, against boxes on loopback.

import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { NodeClock } from "../../hosts/node/clock.ts";
import { runDevice } from "../../hosts/node/host.ts";
import { MemoryLog, SimulatedLink } from "../../hosts/sim/index.ts";
import { defineDevice } from "../../src/index.ts";
import { settings } from "../../src/settings/index.ts";
import { webxi } from "../../src/webxi/index.ts";
import { SAMPLE, TREE } from "../settings/file-device.ts";
import { cli, spawnCli } from "../support/cli.ts";
import { served } from "../webxi/served.ts";

const PATIENCE = { timeout: 30_000 };
const sample = fileURLToPath(SAMPLE);

async function startBox({ port = 0, overrides = {}, ...options }: any = {}) {
  const services = [webxi({ port, ...options }), settings({ announce: false })];
  const definition = defineDevice({ name: "box", tree: TREE, services });
  const { device, endpoints } = await runDevice(definition, { overrides, warn() {} });
  onTestFinished(() => device.close());
  const { port: own } = endpoints[0];
  const target = `127.0.0.1:${own}`;
  const run = (command, ...args) => cli(["settings", command, target, ...args]);
  return { device, tree: device.tree as any, port: own, target, run };
}

async function startLogging({ log = new MemoryLog(new NodeClock()), ...options } = {}) {
  return { log, ...(await startBox({ ...options, overrides: { log } })) };
}

function following(target, ...flags) {
  const logs = spawnCli(["logs", target, ...flags]);
  onTestFinished(async () => void (await logs.stop()));
  const shows = (text) =>
    expect.poll(() => logs.output.stdout + logs.output.stderr, PATIENCE).toContain(text);
  const texts = () => logs.output.stdout.match(/(?<=\d {2})(?!device box|ready).*/g);
  return { ...logs, shows, texts };
}

function scratch(name, contents?) {
  const folder = mkdtempSync(join(tmpdir(), "cinderwire-watch-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  if (contents !== undefined) writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

describe("logs", () => {
  test("prints what a device on Node has shown, and ends after --duration", async () => {
    const { target } = await startBox({ password: "sesame" });
    const env = { ...process.env, CINDERWIRE_PASSWORD: "sesame" };
    const { status, stdout } = await cli(["logs", target, "--duration", "0.1", "--json"], { env });
    const lines = stdout.trim().split("\n");
    const line = (text) => ({ run: expect.any(Number), time: expect.any(Number), text });
    expect([status, lines.map((it) => JSON.parse(it))]).toEqual([
      0,
      ["device box", expect.stringContaining(`webxi   http://${target}`), "ready"].map(line),
    ]);
  });

  test("follows with harmless text, and asks only when there is more", async () => {
    const { log, target, device } = await startLogging();
    log.write("first");
    const { shows, stop, texts } = following(target);
    await expect.poll(() => device.counters().webxi.requests, PATIENCE).toBe(2);
    log.write("\x1b[2J\nsecond");
    await shows("second");
    await expect.poll(() => device.counters().webxi.requests, PATIENCE).toBe(4);
    expect((await stop()).status).toBe(0);
    expect(texts()).toEqual(["first", "\\u001b[2J\\u000asecond"]);
  });

  test("polls a box that has no stream to spare, and tells of lost lines", async () => {
    const { log, target } = await startLogging({ limits: { streams: 0 } });
    log.write("first");
    const { shows } = following(target);
    await shows("first");
    for (let count = 0; count < 300; count++) log.write(`line ${count}`);
    await shows("line 299");
    await shows("Lines are missing");
  });

  test.each([
    ["a power cut", false],
    ["a crash, which the log outlasts", true],
  ])("goes on after %s, and shows each line once", async (_name, outlasts) => {
    let now = 0;
    const fresh = () => new MemoryLog({ now: () => now } as any);
    const { log, port, target, device } = await startLogging({ log: fresh() });
    now = 9000;
    log.write("before");
    const { shows, texts } = following(target);
    await shows("before");
    device.close();
    await shows("does not answer");
    log.write("last words");
    now = 0;
    const next = outlasts ? Object.assign(log, { run: log.run + 1 }) : fresh();
    ["one", "two", "three"].forEach((text) => next.write(text));
    await startLogging({ log: next, port });
    await shows("three");
    await shows("has restarted");
    expect(texts()).toEqual(["before", ...(outlasts ? ["last words"] : []), "one", "two", "three"]);
  });

  test("fails in one line for a wrong password, and for firmware with no log", async () => {
    const locked = await startBox({ password: "sesame" });
    const old = await startBox({ overrides: { log: undefined } });
    const outcomes = [await cli(["logs", locked.target]), await cli(["logs", old.target])];
    expect(outcomes).toMatchObject([
      { status: 1, stderr: expect.stringMatching(/^[^\n]*has a password[^\n]*\n$/) },
      { status: 1, stderr: expect.stringMatching(/^[^\n]*has no log[^\n]*\n$/) },
    ]);
  });
});

describe("settings export and import", () => {
  test("copy one box to another, with every digit", async () => {
    const [first, spare] = [await startBox(), await startBox()];
    first.tree.frames.set(2n ** 63n - 1n);
    first.tree.label.set("Bühne\u009b");
    const file = scratch("box.json");
    const exported = await first.run("export", "--out", file, "--json");
    expect(JSON.parse(exported.stdout)).toEqual({ file, settings: 16 });
    expect((await first.run("export")).stdout).toBe(
      readFileSync(file, "utf8").replace("\u009b", "\\u009b"),
    );
    expect(await spare.run("import", file)).toMatchObject({
      status: 0,
      stdout: "16 applied, 0 skipped\n",
    });
    expect([spare.tree.frames.get(), spare.tree.label.get()]).toEqual([
      2n ** 63n - 1n,
      "Bühne\u009b",
    ]);
  });

  test("what is skipped is listed, and makes the status 1", async () => {
    const { status, stdout } = await (await startBox()).run("import", sample);
    expect(status).toBe(1);
    expect(stdout).toMatch(/^16 applied, 5 skipped\n {2}settings\/network\/mode: It is offline/);
  });

  test("--keep-network leaves name and address alone, but not the time server", async () => {
    const { run, tree } = await startBox({
      overrides: { link: new SimulatedLink(new NodeClock()) },
    });
    const { stdout } = await run("import", sample, "--keep-network", "--json");
    expect(JSON.parse(stdout)).toEqual({ applied: 16, skipped: [] });
    const { name, network } = tree.settings;
    expect([name, network.mode, network.timeServer].map((it) => it.get())).toEqual([
      "box",
      "DHCP",
      "time.stage",
    ]);
  });

  test("a file as Windows saves it, with a comment, is taken", async () => {
    const { run, tree } = await startBox();
    const text = '\ufeff// Spare\r\n{"version": 1, "settings": {"label": "Bühne",},}';
    expect((await run("import", scratch("a.json", Buffer.from(text, "utf16le")))).status).toBe(0);
    expect(tree.label.get()).toBe("Bühne");
  });

  test.each([
    ['{"version": 2, "settings": {"onAir": true}}', /a.json:1:13: .*later release/],
    ['{"version": 1, "settings": {"onAir": true,\n"onAir": false}}', /a.json:2:1: .*twice/],
    ['{"version": 1, "settings": {"onAir": true, "a": {}}}', /a.json:1:49: .*whole path/],
    ['{"version": 1, "name": "box", "tree": {}}', /no settings file/],
  ])("%s is refused at its place", async (text, message) => {
    const { run, tree } = await startBox();
    const { status, stderr } = await run("import", scratch("a.json", text));
    expect([status, tree.onAir.get()]).toEqual([1, false]);
    expect(stderr).toMatch(message);
  });

  test("an earlier export is kept if the answer is none", async () => {
    const other = createServer((_request, response) => response.end("<html>"));
    await once(other.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void other.close());
    const file = scratch("box.json", "earlier");
    const target = `127.0.0.1:${(other.address() as any).port}`;
    const { status } = await cli(["settings", "export", target, "--out", file]);
    expect([status, readFileSync(file, "utf8")]).toEqual([1, "earlier"]);
  });

  test("a device without settings is named as such", async () => {
    const { port } = await served({});
    const { stderr } = await cli(["settings", "export", `127.0.0.1:${port}`]);
    expect(stderr).toMatch(/has no settings\. Add the settings service/);
  });
});

test("settings confirm keeps an address that is on trial, and says if none is", async () => {
  const link = new SimulatedLink(new NodeClock());
  const { run, tree } = await startBox({ overrides: { link } });
  const { address, mode, secondsToConfirm } = tree.settings.network;
  expect((await run("confirm", "--json")).stdout).toBe('{"confirmed":false}\n');
  address.set("10.0.0.5/24");
  mode.set("Static");
  await expect.poll(() => link.address, PATIENCE).toBe("10.0.0.5");
  expect((await run("confirm", "--json")).stdout).toBe('{"confirmed":true}\n');
  expect(secondsToConfirm.get()).toBe(0);
});

describe("settings password and reset", () => {
  test("set the first password, change it, and reset the box with it", async () => {
    const { run, tree, target } = await startBox();
    tree.onAir.set(true);
    expect((await run("password", "--new-password", "short")).status).toBe(2);
    expect((await cli(["settings", "password", target], { input: "password1\r\n" })).status).toBe(
      0,
    );
    await run("password", "--password", "password1", "--new-password", "password2");
    expect(tree.settings.password.get()).toBe("password2");
    expect([(await run("reset")).status, tree.onAir.get()]).toEqual([1, true]);
    expect((await run("reset", "--password", "password2")).status).toBe(0);
    expect([tree.onAir.get(), tree.settings.hasPassword.get()]).toEqual([false, false]);
  });

  test("take the box's password apart from WebXi's own", async () => {
    const { run, tree } = await startBox({ password: "own" });
    tree.settings.password.set("password1");
    const flags = ["--password", "own", "--new-password", "password2"];
    expect((await run("password", ...flags, "--box-password", "password1")).status).toBe(0);
    expect((await run("password", ...flags)).stderr).toMatch(/--box-password/);
  });
});
