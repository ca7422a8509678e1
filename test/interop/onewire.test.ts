import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { ANY_PORTS, cli, startCli } from "../support/cli.ts";
import { ptyCable } from "../support/pty.ts";

const run = promisify(execFile);
const PAGE_0 = "The first page of the memory....";
const PAGE_1 = "and the second, of thirty-two B.";
const hexOf = (text) => Buffer.from(text).toString("hex").toUpperCase().match(/../g)!.join(" ");

let link, simulator;
beforeAll(async () => {
  link = await ptyCable();
  simulator = await startCli([
    ...["onewire", "simulate", link.far, "28.010203040506=-10.125", "10.0A0B0C0D0E0F=21.5"],
    ...["01.0000000000AA", "3A.000000000001", `06.000000000001=${PAGE_0}${PAGE_1}`],
  ]);
});
afterAll(async () => {
  await simulator?.stop();
  await link?.close();
});

/** Runs ow-shell commands against an owserver, in a network namespace that ends with them. */
async function withOwserver({ near }, ...commands) {
  const lines = commands.map((it) => `${it.replace(" ", " -s 127.0.0.1:4304 ")}; echo ";"`);
  const script = `
    ip link set lo up
    owserver -c "$2" --foreground --nozero --8bit --passive="$1" -p 127.0.0.1:4304 &
    for try in $(seq 100); do ss -ltn | grep -q :4304 && break; sleep 0.1; done
    ${lines.join("\n")}`;
  const isolation = ["--net", "--pid", "--kill-child", "--map-root-user"];
  // Not /dev/null: owserver restarts whenever its configuration file is written to.
  const config = join(dirname(near), "owfs.conf");
  writeFileSync(config, "");
  const shell = ["sh", "-c", script, "sh", near, config];
  const { stdout } = await run("unshare", [...isolation, ...shell]);
  return stdout.split(";\n", commands.length).map((text) => text.trim());
}

test("digitemp finds both thermometers and reads them", async () => {
  const config = join(dirname(link.near), "digitemp.conf");
  await run("digitemp_DS9097", ["-q", "-i", "-s", link.near, "-c", config]);
  const { stdout } = await run("digitemp_DS9097", ["-q", "-a", "-c", config, "-o", "%R %.3C"]);
  expect(stdout.match(/^\w{16} .*/gm)!.sort()).toEqual([
    expect.stringMatching(/^100A0B0C0D0E0F.. 21\.500$/),
    "280102030405069E -10.125",
  ]);
});

test("owserver finds every device, and reads temperatures, a page and a switch", async () => {
  const [directory, ...values] = await withOwserver(
    link,
    "owdir /",
    "owread /28.010203040506/temperature",
    "owread /10.0A0B0C0D0E0F/temperature",
    "owread /06.000000000001/pages/page.1",
    "owread /3A.000000000001/sensed.ALL",
  );
  expect(directory.match(/\w\w\.\w{12}/g)!.sort()).toEqual([
    ...["01.0000000000AA", "06.000000000001", "10.0A0B0C0D0E0F", "28.010203040506"],
    "3A.000000000001",
  ]);
  expect(values).toEqual(["-10.125", "21.5", PAGE_1, "1,1"]);
});

test("our master reads the same values through the same link", async () => {
  const { status, stdout } = await cli(["onewire", "scan", link.near, "--page", "1"]);
  expect(stdout.split("\n")).toEqual([
    "01.0000000000AA  DS1990",
    `06.000000000001  DS1993   ${hexOf(PAGE_1)}`,
    "10.0A0B0C0D0E0F  DS18S20  21.5 °C",
    "28.010203040506  DS18B20  -10.125 °C",
    "3A.000000000001  DS2413   A high, B high",
    "",
  ]);
  expect(status).toBe(0);
});

test("our master reads the page and the output that owserver has written", async () => {
  const text = "written by owserver, 32 bytes...";
  await withOwserver(
    link,
    `owwrite /06.000000000001/pages/page.2 '${text}'`,
    "owwrite /3A.000000000001/PIO.B 1",
  );
  const { stdout } = await cli(["onewire", "scan", link.near, "--page", "2", "--json"]);
  const [, memory, , , relay] = JSON.parse(stdout);
  expect([memory.page, relay.levels]).toEqual([hexOf(text), { a: true, b: false }]);
});

test("run --onewire gives the demo that bus, and the bridge reaches it", async () => {
  const demo = await startCli(["run", ...ANY_PORTS, "--onewire", link.near]);
  const send = (text) => cli(["bridge", "send", `127.0.0.1:${demo.portOf("bridge")}`, text]);
  try {
    await vi.waitFor(async () => {
      const { stdout } = await send("{D: Serial Number} 28.010203040506 {D: Temperature}");
      expect(stdout).toBe("{D: Temperature (4)} -101250  # -10.125\n");
    }, 30_000);
    const { stdout } = await send(`{G: Access} [ {D: Serial Number} 06.000000000001 ]
      {G: Block} [ {D: Block Data} F0 00 00 FF FF FF ] {D: Block Data}`);
    expect(stdout).toBe(`{D: Block Data (6)} F0 00 00 ${hexOf("The")}\n`);
  } finally {
    expect(await demo.stop()).toMatchObject({ status: 0, stderr: "" });
  }
});

test("owserver and our master agree on the rarer families", async () => {
  const cable = await ptyCable();
  const rarer = await startCli([
    ...["onewire", "simulate", cable.far, "22.000000000001=-10.125", "42.000000000001=21.5"],
    ...["3B.000000000001=30.0625", "3B.000000000002=1000.25", "85.000000000001"],
    `04.000000000001=${PAGE_0}${PAGE_1}`,
  ]);
  try {
    const values = await withOwserver(
      cable,
      "owread /22.000000000001/temperature",
      "owread /42.000000000001/temperature",
      "owread /3B.000000000001/temperature",
      "owread /3B.000000000002/thermocouple",
      "owread /04.000000000001/type",
    );
    // owserver 3.2p4 scales a thermocouple as if it were the cold junction, which gives a
    // sixteenth of its whole degrees. It never finishes reading the memory of family 04.
    expect(values).toEqual(["-10.125", "21.5", "30.0625", String(1000 / 16), "DS2404"]);
    expect((await cli(["onewire", "scan", cable.near, "--page", "1"])).stdout.split("\n")).toEqual([
      `04.000000000001  DS1994    ${hexOf(PAGE_1)}`,
      "22.000000000001  DS1822    -10.125 °C",
      "3B.000000000001  DS1825    30.0625 °C",
      "3B.000000000002  MAX31850  1000.25 °C",
      "42.000000000001  DS28EA00  21.5 °C",
      "85.000000000001  DS2413    A high, B high",
      "",
    ]);
  } finally {
    await rarer.stop();
    await cable.close();
  }
});

test("a port with no adapter behind it is one line of error", async () => {
  const silent = await ptyCable();
  const result = await cli(["onewire", "scan", silent.near]);
  await silent.close();
  expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/^.*no echo.*\n$/) });
});
