import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { runDevice } from "../../hosts/node/index.ts";
import { bridge, bridgeOf, MessageWriter } from "../../src/bridge/index.ts";
import { defineDevice, real, string } from "../../src/index.ts";
import { cli, spawnCli } from "../support/cli.ts";

const folder = mkdtempSync(join(tmpdir(), "cinderwire-bridge-"));
const PASSWORD = ["--password", "sesame"];
let device, target;

beforeAll(async () => {
  const tree = {
    gain: real({ access: "readWrite", min: -128, max: 15, decimals: 1 }),
    label: string({ access: "readWrite", default: "a\x1b[2Jb" }),
  };
  const descriptors = { gain: 0xa162, label: 0xa233 };
  const services = [bridge({ password: "sesame", descriptors, regions: { keys: 600 } })];
  const options = { ports: { bridge: 0 }, state: folder };
  const started = await runDevice(defineDevice({ name: "box", tree, services }), options);
  device = started.device;
  target = started.endpoints[0].url.replace("udp://", "");
});
afterAll(() => {
  device?.close();
  rmSync(folder, { recursive: true });
});

const run = (words, ...rest) => cli(["bridge", ...words.split(" "), target, ...rest]);
const failure = (status, text) => ({
  status,
  stderr: expect.stringMatching(new RegExp(`^cinderwire: .*${text}.*\n$`)),
});

test("encode and decode convert between text and hex", async () => {
  const encoded = await cli(["bridge", "encode", "--wrap"], { input: "{D: 0xA059 (0)}\n" });
  expect(encoded.stdout).toBe("C2 CF 59 A0 00 FF\n");
  const decoded = await cli(["bridge", "decode", "--names", target, "62A1", "02", "83FF"]);
  expect(decoded.stdout).toBe("{D: gain (2)} -125  # -12.5\n");
});

describe("send", () => {
  test("uses the device's names, and keeps its text from steering the terminal", async () => {
    const { stdout } = await run("send", "{D: gain} -65 {D: gain} {D: label}");
    expect(stdout).toBe('{D: gain (2)} -65  # -6.5\n{D: label (6)} "a\\x1B[2Jb"\n');
  });

  test("fails if a value is refused", async () => {
    expect(await run("send", "{D: gain} 999", "--json")).toMatchObject(failure(1, "refused gain"));
  });

  test("gives the line and column of a mistake", async () => {
    expect(await run("send", "{D: gain}\n{D: gian}")).toMatchObject(failure(2, "line 2, column 5"));
  });

  test("sends a message that has its own Validate as it is", async () => {
    const { stdout } = await run("send", "{G: Validate} [ {D: Transmit Sequence Number} 7 ]");
    expect(stdout).toContain("{D: Received Sequence Number (1)} 7");
  });
});

test("stats prints the counters", async () => {
  const { stdout } = await run("stats", "--json");
  expect(JSON.parse(stdout)).toMatchObject({ "crc-errors": 0, "up-time": expect.any(Number) });
});

describe("admin", () => {
  test("needs the right password", async () => {
    expect(await run("admin")).toMatchObject(failure(1, "Give --password"));
    expect(await run("admin show", "--password", "x")).toMatchObject(failure(1, "the password"));
  });

  test("changes the page", async () => {
    const { stdout, stderr } = await run(
      "admin set",
      "location=Rack 4",
      "retry-limit=3",
      ...PASSWORD,
    );
    expect(stdout).toMatch(/^location +Rack 4\n[^]*^retry-limit +3\n/m);
    expect(stderr).toBe("");
  });

  test("downloads a region and uploads it again", async () => {
    const [sent, fetched] = ["sent", "fetched"].map((name) => join(folder, name));
    const contents = Buffer.from(Array.from({ length: 600 }, (_, index) => index * 7));
    writeFileSync(sent, contents);
    await run("admin download", "keys", sent, ...PASSWORD);
    const { stdout } = await run("admin upload", "keys", fetched, ...PASSWORD);
    expect([readFileSync(fetched), stdout]).toEqual([
      contents,
      expect.stringContaining("600 of 600"),
    ]);
  });
});

describe("watch", () => {
  async function expectOneReport(watcher) {
    await vi.waitUntil(() => watcher.output.stderr !== "", 30_000);
    bridgeOf(device.tree).report(new MessageWriter(new Uint8Array(8)).integer(0x7122, 56, 1));
    await vi.waitUntil(() => watcher.output.stdout !== "", 30_000);
    const { status, stdout } = await watcher.stop();
    expect([status, JSON.parse(stdout).objects]).toEqual([
      0,
      [{ descriptor: "0x7122", name: "Door Number", value: 56 }],
    ]);
  }

  test("prints a bridge's reports", () =>
    expectOneReport(spawnCli(["bridge", "watch", target, "--json"])));

  test("with --listen is the collector", async () => {
    // The bridge's own port number is free on another loopback address.
    const port = target.split(":")[1];
    await run("admin set", "report-address=127.0.0.2", `report-port=${port}`, ...PASSWORD);
    await expectOneReport(
      spawnCli(["bridge", "watch", "--listen", port, "--bind", "127.0.0.2", "--json"]),
    );
  });
});

test.each([
  [["onewire", "scan", join(folder, "none")], 1, "cannot be opened"],
  [["onewire", "simulate", join(folder, "none"), "28.010203040506=hot"], 2, "Give degrees"],
  [["bridge", "decode", "C2 CF"], 1, "no end marker"],
  [["bridge", "admin", "set", "127.0.0.1", "report-address=10.7"], 2, "its 4 bytes"],
])("%j ends with status %d and one line", async (words, status, text) => {
  expect(await cli(words)).toMatchObject(failure(status, text));
});
