import { chmodSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { cli, startCli } from "../support/cli.ts";
import { scratchFolder } from "../support/folder.ts";

const { folder, write } = scratchFolder();
const env = { PATH: process.env.PATH };
const run = (args, more = {}) => cli(args, { cwd: folder, env: { ...env, ...more } });
const read = (...path) => readFileSync(join(folder, ...path), "utf8");

const byte = { kind: "integer", min: 0, max: 255 };
const device = (name, services, rest = {}) =>
  write(
    name,
    JSON.stringify({ version: 1, name: "box", tree: { a: byte, b: byte }, services, ...rest }),
  );
const line = (port, data) => ({ direction: "output", universe: 1, uart: { port, data } });

describe("check", () => {
  test("reports what a device takes, and its RAM against the heap", async () => {
    const { status, stdout } = await run(["check", device("ok.json", { ember: {} })]);
    expect(status).toBe(0);
    expect(stdout).toMatch(
      /TCP port 9000: ember[^]* of 4,928 slots \(\d+%\)[^]* of 78,848 chunk bytes/,
    );
  });

  test("names each clash, and each pin that the board lacks or uses", async () => {
    const path = device("pins.json", {
      ember: { tcp: 80, serial: { uart: { port: 1, receive: 4, transmit: 36 } } },
      webxi: {},
      dmx: { lines: { a: line(1, 18), b: line(0, 13) } },
      onewire: { channels: [{ pin: 4 }] },
    });
    const { status, stdout } = await run(["check", path, "--json"]);
    expect(status).toBe(1);
    expect(JSON.parse(stdout).problems.map((each) => each.split(": ")[1].split(". ")[0])).toEqual([
      "pin 36 is wanted by the serial line of ember, but wt32_eth01 has only an input there",
      "TCP port 80 is used by ember and by webxi",
      "UART 1 is used by the serial line of ember and by the DMX output on UART 1",
      "pin 18 is wanted by the DMX output on UART 1, but wt32_eth01 uses it for Ethernet",
      "UART 0 is wanted by the DMX output on UART 0, but is not free",
      "pin 13 is wanted by the DMX output on UART 0, but wt32_eth01 has no such pin",
      "pin 4 is used by the serial line of ember and by 1-Wire channel 0",
    ]);
  });

  test.each([
    [
      "slots",
      { sacn: { outputs: { a: { universe: 1, slot: 1, bits: 16 }, b: { universe: 1, slot: 2 } } } },
      /:1:\d\d+: .* overlaps/,
    ],
    ["descriptors", { bridge: { descriptors: { a: 0xa052, b: 0xa052 } } }, /descriptor|0xA052/i],
    ["too much RAM", {}, /more RAM/, { tree: { big: { kind: "octets", maxBytes: 80_000 } } }],
  ])("finds %s", async (_, services, message, rest?) => {
    const { status, stderr } = await run(["check", device("clash.json", services, rest)]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  });
});

describe("build", () => {
  test("needs no SDK, and writes only the services in use, with the native sources", async () => {
    const path = device("dmx.json", { dmx: { lines: { a: line(2, 17) } } });
    expect(await run(["build", path, "--out", "dmx"])).toMatchObject({ status: 0, stderr: "" });
    expect(read("dmx/main.js")).toContain("class XsDmxLines");
    expect(read("dmx/main.js")).not.toMatch(/S101|WebXi|XsTcp|startWiFi/);
    const own = JSON.parse(read("dmx/manifest.json")).include.filter((each) => each[0] !== "$");
    expect(own).toContain("./native/dmx/manifest.json");
    expect(own.filter((each) => !existsSync(join(folder, "dmx", each)))).toEqual([]);
  });

  test("puts in the address and the secrets in use, and no other", async () => {
    const update = { password: { secret: "UPDATE_PASSWORD" } };
    const path = device(
      "wifi.json",
      { update },
      { firmware: { board: "esp32s3", address: "10.0.0.5/22" } },
    );
    const secrets = {
      WIFI_SSID: 'Stage "1"',
      OTHER: "not-for-firmware",
    };
    const lines = ["# A comment", 'UPDATE_PASSWORD="12345678"', "WIFI_SSID=not-for-firmware", ""];
    write("secrets.env", lines.join("\r\n"));
    expect(await run(["build", path], secrets)).toMatchObject({ status: 0, stderr: "" });
    const code = read("build/esp32s3/main.js");
    for (const text of ['Stage "1"', "12345678", "255.255.252.0"])
      expect(code.includes(text), text).toBe(true);
    expect(code.includes("not-for-firmware")).toBe(false);
    expect(read("build/esp32s3/.gitignore")).toMatch(/^\*$/m);
    write("secrets.env", "");
  });

  test("leaves alone a folder that it has not made", async () => {
    const { status, stderr } = await run(["build", device("ok.json", {}), "--out", "."]);
    expect([status, stderr]).toEqual([1, expect.stringContaining("Give --out an empty folder")]);
  });
});

test.each(["ts", "json"])(
  "new starts a project in %s that passes check, and overwrites nothing",
  async (format) => {
    const args = ["new", format, "--example", "dmx-node", "--format", format];
    expect((await run(args)).status).toBe(0);
    expect((await cli(["check"], { cwd: join(folder, format) })).stdout).toContain(
      "node on wt32_eth01",
    );
    expect(read(format, ".gitignore")).toContain("secrets.env");
    expect(await run(args)).toMatchObject({ status: 1, stderr: expect.stringContaining("exists") });
  },
);

describe("flash", () => {
  mkdirSync(join(folder, "sdk"));
  chmodSync(
    write("sdk/mcconfig", `#!/bin/sh\necho "$* $UPLOAD_PORT" >> "${folder}/calls"\n`),
    0o755,
  );
  const sdk = { MODDABLE: join(folder, "sdk"), PATH: join(folder, "sdk") + delimiter + env.PATH };

  test.each([
    ["the SDK", {}, /^cinderwire: The Moddable SDK is missing\. Install it.*\n$/],
    ["ESP-IDF", sdk, /^cinderwire: ESP-IDF is missing\. Install 6\.0.*\n$/],
    ["the Wi-Fi name", { ...sdk, IDF_PATH: folder }, /WIFI_SSID is missing/],
  ])("without %s gives the step that is missing", async (_, more, message) => {
    const result = await run(["flash", device("ok.json", {}), "--board", "nodemcu"], more);
    expect([result.status, result.stderr]).toEqual([1, expect.stringMatching(message)]);
  });

  test.skipIf(process.platform === "win32")(
    "calls mcconfig (its stand-in needs a shell)",
    async () => {
      const args = ["flash", device("ok.json", {}), "--port", "/dev/ttyUSB7"];
      expect((await run(args, { ...sdk, IDF_PATH: folder })).status).toBe(0);
      expect(read("calls")).toBe(
        "-m -p esp32/wt32_eth01 -o ./out -t build \n" +
          "-m -p esp32/wt32_eth01 -o ./out -t deploy /dev/ttyUSB7\n",
      );
    },
  );
});

test("update sends an image to a running device, with the right password only", async () => {
  const path = device("update.json", { update: { password: "12345678", port: 0 } });
  const running = await startCli(["run", path]);
  const image = write("image.bin", Buffer.alloc(300_000, "firmware"));
  const args = ["update", `127.0.0.1:${running.portOf("update")}`, "--image", image];
  expect((await run(args, { UPDATE_PASSWORD: "12345678" })).stdout).toContain("all 300000 bytes");
  await vi.waitFor(() => expect(running.output.stderr).toContain("would now restart"), 10_000);
  const refused = await run(args, { UPDATE_PASSWORD: "87654321" });
  expect([refused.status, refused.stderr]).toEqual([
    1,
    expect.stringContaining("refused the password"),
  ]);
  await running.stop();
  expect((await run(args, { UPDATE_PASSWORD: "x" })).stderr).toContain("(ECONNREFUSED)");
});
