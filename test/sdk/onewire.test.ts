import { readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { exerciseBridge } from "../bridge/demo.ts";
import { cli } from "../support/cli.ts";
import { noSdk, projectFor, startSimulator } from "./simulator.ts";

const FIRMWARE = "test/sdk/onewire/firmware.ts";
const NATIVE = fromRoot("hosts/xs/native/onewire");

/** The stand-in for ESP-IDF writes here. The simulator's environment is fixed on import. */
const pulseLog = vi.hoisted(() => (process.env.PULSE_LOG = `cinderwire-pulses-${process.pid}`));

describe.skipIf(noSdk)("the demo's bridge in the simulator (needs the Moddable SDK)", () => {
  let simulator;
  beforeAll(async () => {
    simulator = await startSimulator(fromRoot("manifest.json"));
  });
  afterAll(() => simulator?.stop());

  test("answers, and shares the tree and the sensors with Ember+", () =>
    exerciseBridge(19970, 9000));
});

describe.skipIf(noSdk)("the ESP32 module on a stand-in driver (needs the Moddable SDK)", () => {
  let simulator, manifest;
  beforeAll(async () => {
    const modules = {
      "cinderwire:onewire": `${NATIVE}/onewire`,
      "*": fromRoot("test/sdk/onewire/idf/*"),
    };
    manifest = await projectFor(FIRMWARE, { modules, preload: ["cinderwire:onewire"] });
    simulator = await startSimulator(manifest);
  });
  afterAll(async () => {
    await simulator?.stop();
    await rm(dirname(manifest), { recursive: true });
    await rm(join(tmpdir(), pulseLog), { force: true });
  });

  async function values(text) {
    const { stdout } = await cli([
      "bridge",
      "send",
      "127.0.0.1",
      text,
      "--json",
      "--password",
      "sesame",
    ]);
    return JSON.parse(stdout).map(({ value }) => value);
  }

  test("tells presence, a short circuit, nobody and a timeout apart", async () => {
    const resets = [0, 1, 2, 3].map((it) => `{G: Reset} [ {D: Channel} ${it} ] {D: Line Status}`);
    expect(await values(resets.join(" "))).toEqual([0, 2, 1, 5]);
  });

  test("searches, and reads bytes", async () => {
    const read = await values(`{G: First} [ {D: Channel} 0 ] {D: Serial Number} {G: Reset} []
      {G: Block} [ {D: Block Data} 33 FF FF ] {D: Block Data}`);
    expect(read).toEqual(["02 1C B8 01 00 00 00 A2", "33 02 1C"]);
  });

  test("ends the strong pull-up before the programming pulse", async () => {
    await values(`{G: Byte} [ {D: Channel} 0 {D: Line Control} 00010000 {D: Byte Data} 44 ]
      {G: Program Pulse} [ {D: Line Control} 0 ]`);
    expect(await readFile(join(tmpdir(), pulseLog), "utf8")).toBe("12=0 12=1 13=1 13=0 ");
  });

  test("is preloaded without a warning, and can be closed while it is busy", () => {
    expect(simulator.warnings).toEqual([]);
    expect(simulator.seen.text).toContain("closed while busy: -3");
    expect(simulator.seen.text).not.toMatch(/exception|failed/i);
  });
});
