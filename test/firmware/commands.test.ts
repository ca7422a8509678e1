import { chmodSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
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

describe("check on the chip's own resources", () => {
  const report = async (path, ...flags) =>
    JSON.parse((await run(["check", path, "--json", ...flags])).stdout);
  const outputs = (pins, binding) => ({
    tree: Object.fromEntries(pins.map((pin) => [`p${pin}`, byte])),
    gpio: Object.fromEntries(pins.map((pin) => [`p${pin}`, binding(pin)])),
  });
  const example = (name) => fromRoot(`examples/${name}`);

  test("counts connections and sockets", async () => {
    const sacn = { ipv6: true, inputs: { a: { universe: 1, slot: 1 } } };
    const path = device("sockets.json", { ember: { maxConsumers: 3, announce: true }, sacn });
    expect((await run(["check", path])).stdout).toMatch(
      /TCP connections: 4\n {2}UDP sockets: 3\n[^]* of 297,000 bytes/,
    );
  });

  test("finds too many PWM channels, and too many frequencies", async () => {
    const { tree, gpio } = outputs([1, 2, 4, 5, 6, 7, 8, 9, 10], (pwm) => ({ pwm, hz: 100 * pwm }));
    const { problems } = await report(device("pwm.json", { gpio }, { tree }), "--board", "esp32s3");
    expect(problems.map((each) => each.split(": ")[1])).toEqual([
      "the device has 9 PWM channels, but esp32s3 has 8.",
      "the device has 9 PWM frequencies, but esp32s3 has 4.",
    ]);
  });

  test("finds too many 1-Wire buses", async () => {
    const channels = [4, 5, 14, 15, 17].map((pin) => ({ pin }));
    const { problems } = await report(device("buses.json", { onewire: { channels } }));
    expect(problems).toContainEqual(
      expect.stringContaining("5 1-Wire buses, but wt32_eth01 has 4"),
    );
  });

  test.each([
    ["wt32_eth01", [32, 33, 35]],
    ["esp32s3", [41, 42, 40]],
  ])("claims the audio pins of %s", async (board, pins) => {
    const { claims, problems } = await report(example("sound-meter"), "--board", board);
    const audio = claims.filter(({ user }) => user.includes("audio"));
    expect([audio.map(({ number }) => number), problems]).toEqual([pins, []]);
  });

  test("notes a pin that decides the boot, and warns of a pull that the chip lacks", async () => {
    const tree = { on: { kind: "boolean" }, key: { kind: "boolean" } };
    const gpio = { on: { output: 12 }, key: { input: 35, pull: "up" } };
    const { status, stdout, stderr } = await run([
      "check",
      device("boot.json", { gpio }, { tree }),
    ]);
    expect(stdout).toMatch(/^Note: pin 12, .* is read at reset/m);
    expect(stderr).toMatch(/^Warning: .*pin 35, .* no pull/m);
    expect(status).toBe(0);
  });

  test("beside Wi-Fi, the drivers get the heap that the device does not need", async () => {
    const line = (direction, port, data) => ({ direction, universe: port, uart: { port, data } });
    const lines = { stage: line("output", 2, 15), desk: line("input", 1, 5) };
    const services = {
      ember: {},
      dmx: { lines },
      onewire: { channels: [{ pin: 4 }, { pin: 13 }] },
    };
    const { heap, memory, budget, problems, cautions } = await report(
      device("crowded.json", services),
      ...["--board", "nodemcu"],
    );
    expect(heap.chunkBytes).toBeLessThan(78_848);
    expect(Math.max(memory.chunkBytes / heap.chunkBytes, memory.slots / heap.slots)).toBeLessThan(
      0.6,
    );
    expect(budget.ramBytes).toBeLessThan(budget.heapBytes);
    expect([problems, cautions.at(-1)]).toEqual([[], expect.stringContaining("heap is smaller")]);
  });

  test.each([
    ["--host-name", "studio_1", "is no host name"],
    ["--name-server", "dns", "is no name server"],
  ])("refuses %s %s", async (flag, value, message) => {
    const result = await run([
      "check",
      device("ok.json", {}),
      "--address",
      "10.0.0.5/8",
      flag,
      value,
    ]);
    expect([result.status, result.stderr]).toEqual([1, expect.stringContaining(message)]);
  });
});

describe("build", () => {
  const partitions = (name) =>
    read(name, "idf/partitions.csv")
      .trim()
      .split("\n")
      .map((row) => row.split(", "))
      .map(([label, , , start, bytes]) => ({ label, start: +start, end: +start + +bytes }));

  test("lays out two equal slots for updates, and storage for a large record twice", async () => {
    const tree = { big: { kind: "octets", maxBytes: 32_000, access: "readWrite", persist: true } };
    const path = device("slots.json", { update: { password: "12345678" } }, { tree });
    expect(await run(["build", path, "--out", "slots"])).toMatchObject({ status: 0 });
    const table = partitions("slots");
    const [nvs, , first, second] = table.map(({ start, end }) => end - start);
    expect(table.map(({ label }) => label)).toEqual([
      "nvs",
      "otadata",
      "ota_0",
      "ota_1",
      "storage",
    ]);
    expect([nvs > 2 * 32_000, first]).toEqual([true, second]);
    table
      .slice(1)
      .forEach(({ start }, index) => expect(start).toBeGreaterThanOrEqual(table[index].end));
    expect([table[2].start % 0x1_0000, table[4].end]).toEqual([0, 0x40_0000]);
  });

  test("qemu differs from wt32_eth01 only in its MAC, flash mode and one watchdog", async () => {
    const settings = async (board) => {
      await run(["build", device("ok.json", { ember: {} }), "--board", board, "--out", board]);
      return read(board, "idf/sdkconfig.defaults").split("\n");
    };
    const [emulated, real] = [await settings("qemu"), await settings("wt32_eth01")];
    const differing = [...emulated, ...real].filter(
      (it) => !(emulated.includes(it) && real.includes(it)),
    );
    expect(differing.filter((it) => !/^CONFIG_(ETH_|ESPTOOLPY_FLASHMODE)/.test(it))).toEqual([
      "CONFIG_ESP_INT_WDT_TIMEOUT_MS=4000",
    ]);
    expect(real).toContain("CONFIG_ESP_TASK_WDT_PANIC=y");
    expect(read("qemu/main.js")).toBe(read("wt32_eth01/main.js"));
    expect(partitions("qemu")).toEqual(partitions("wt32_eth01"));
  });

  test("a device that only follows a provider gets TCP", async () => {
    const follow = { host: "desk", bindings: { a: "studio/gain" } };
    await run(["build", device("follow.json", { follow }), "--out", "follow"]);
    expect(read("follow/main.js")).toContain("class XsTcp");
  });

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
