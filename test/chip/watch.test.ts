import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { WebXiClient } from "../../hosts/node/index.ts";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { cli, spawnCli } from "../support/cli.ts";
import { Chip, eventually } from "./chip.ts";
import { buildImage, NEEDS, noEmulator } from "./images.ts";
import { CHIP, HOST, STATIC, useNetwork } from "./network.ts";

const PASSWORD = "open sesame";
const FLAGS = ["--password", PASSWORD, "--timeout", "20000"];
const SPARE = "10.77.0.60";
const BOX = "Applications/box";

const textsOf = (stdout) => stdout.match(/(?<=^ *\d+\.\d{3} {2}).*/gm) ?? [];
const startsIn = (stdout) => textsOf(stdout).filter((text) => text === "device box");
const clientAt = (host) => new WebXiClient({ host, password: PASSWORD, timeout: 20_000 });

describe.skipIf(noEmulator)(`watching a box, and copying it ${NEEDS}`, () => {
  useNetwork();
  let chip: Chip;
  let folder: string;
  const client = clientAt(CHIP);

  function following() {
    const logs = spawnCli(["logs", CHIP, ...FLAGS]);
    onTestFinished(async () => void (await logs.stop()));
    return logs;
  }

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "cinderwire-watch-"));
    const image = await buildImage("watched", fromRoot("test/chip/devices/watched.ts"), STATIC);
    chip = await new Chip(image.merged).powerOn();
    await chip.hasAddress();
  });
  afterAll(() => (rmSync(folder, { recursive: true }), chip?.discard()));

  beforeEach(({ onTestFailed }) => onTestFailed(() => console.log(chip.log)));

  test("logs shows why follow cannot connect, behind a password set at run time", async () => {
    const trouble = `follow: ${HOST}:9000 does not answer`;
    await chip.shows(trouble);
    const set = await cli(["settings", "password", CHIP, "--timeout", "20000"], {
      input: `${PASSWORD}\n`,
    });
    expect(set.status, set.stderr).toBe(0);
    const refused = await cli(["logs", CHIP, "--duration", "1", "--timeout", "20000"]);
    expect(refused).toMatchObject({ status: 1, stdout: "", stderr: expect.stringMatching(/401/) });

    const { stdout } = await cli(["logs", CHIP, "--duration", "1", ...FLAGS]);
    expect(stdout).toContain(trouble);
    const shown = chip.log.slice(chip.log.lastIndexOf("Cinderwire "));
    const lines = shown.trimEnd().split("\n");
    expect(textsOf(stdout).slice(-lines.length)).toEqual(lines);
  });

  test("following an idle box causes no more collections than asking it twice", async () => {
    const { output } = following();
    await eventually(() => expect(output.stdout).toContain("ready"));
    await sleep(2000);
    const collections = async () => Number(await client.get(`${BOX}/diagnostics/collections`));
    const before = await collections();
    await sleep(15_000);
    expect((await collections()) - before).toBeLessThanOrEqual(2);
  });

  test("logs follows through a crash, and tells its cause and no line twice", async () => {
    const { output, child } = following();
    await eventually(() => expect(output.stdout).toContain("ready"));
    const from = chip.log.length;
    // The emulator may never get over a crash while frames are arriving, so the pings pause.
    child.kill("SIGSTOP");
    try {
      const hasty = new WebXiClient({ host: CHIP, password: PASSWORD, timeout: 2000 });
      await expect(hasty.action(BOX, "hang")).rejects.toThrow("No answer");
      await chip.hasAddress(from);
    } finally {
      child.kill("SIGCONT");
    }
    await eventually(() => expect(output.stdout).toMatch(/restarted: Script did not[^]*ready/));
    expect(startsIn(output.stdout)).toHaveLength(2);
    expect(output.stderr).toContain("The box has restarted.");

    const { stdout } = await cli(["logs", CHIP, "--duration", "1", ...FLAGS]);
    expect(startsIn(stdout)).toHaveLength(2);
  });

  test("an export is imported again, and the address in it is confirmed", async () => {
    const { boots } = chip;
    const file = join(folder, "box.json");
    const wanted = { label: "Bühne 🎭", frames: 2n ** 62n + 1n, router: { 47: [3] } };
    await client.put(BOX, wanted);
    expect((await cli(["settings", "export", CHIP, "--out", file, ...FLAGS])).status).toBe(0);
    const exported = readFileSync(file, "utf8").replace(`${CHIP}/24`, `${SPARE}/24`);
    expect(exported).not.toContain(PASSWORD);
    writeFileSync(file, exported);
    await client.put(BOX, { label: "", frames: 0, router: { 47: [] } });

    const imported = await cli(["settings", "import", CHIP, file, "--json", ...FLAGS]);
    expect(imported.status, imported.stderr).toBe(0);
    const applied = Object.keys(JSON.parse(exported).settings).length;
    expect(JSON.parse(imported.stdout)).toEqual({ applied, skipped: [], confirmed: SPARE });
    expect(await clientAt(SPARE).get(`${BOX}/settings/network/secondsToConfirm`)).toBe(0);
    expect((await cli(["settings", "export", SPARE, ...FLAGS])).stdout).toBe(exported);
    expect(chip.boots).toBe(boots);
  });

  test.each([
    [
      "many entries",
      Array(270)
        .fill(`"${"é".repeat(12)}":0`)
        .join(),
      270,
    ],
    [
      "long paths",
      Array(8)
        .fill(`"${"/".repeat(1000)}":0`)
        .join(),
      8,
    ],
  ])("the largest file of %s is answered, and restarts nothing", async (_name, entries, count) => {
    const { boots } = chip;
    const reply = await fetch(`http://${SPARE}/settings?Password=${PASSWORD}`, {
      method: "PUT",
      body: `{"version":1,"settings":{${entries}}}`,
    });
    expect(((await reply.json()) as any).skipped).toHaveLength(count);
    expect(chip.boots).toBe(boots);
  });
});
