import { readFile, rm } from "node:fs/promises";
import { basename, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { exerciseWithEvs, exerciseWithSofie } from "../support/ember-peers.ts";
import { noSdk, sdkTool, startSimulator, temporaryFolder } from "./simulator.ts";

const manifest = fromRoot("manifest.json");

describe.skipIf(noSdk)("the demo in the simulator (needs the Moddable SDK)", () => {
  let simulator;
  beforeAll(async () => {
    simulator = await startSimulator(manifest);
  });
  afterAll(() => simulator?.stop());

  test("emberplus-connection walks and drives it", () => exerciseWithSofie(9000));
  test("node-emberplus walks and drives it", () => exerciseWithEvs(9000));

  test("it is preloaded without a warning, and throws nothing", () => {
    expect(simulator.warnings).toEqual([]);
    expect(simulator.seen.text).not.toMatch(/exception|failed/i);
  });

  test("its manifest resolves for the WT32-ETH01", async () => {
    const out = await temporaryFolder();
    await sdkTool("mcconfig", ["-p", "esp32/wt32_eth01", "-o", out, manifest]);
    const folder = join(out, "tmp/esp32/wt32_eth01/release", basename(fromRoot("")));
    expect(await readFile(join(folder, "makefile"), "utf8")).toContain("dist/studio/main.js");
    await rm(out, { recursive: true });
  });
});
