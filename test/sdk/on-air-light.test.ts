import { rmSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { cli } from "../support/cli.ts";
import { PEER_PROVIDERS } from "../support/ember-providers.ts";
import { buildProject } from "./projects.ts";
import { noSdk, startSimulator } from "./simulator.ts";

const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 100 });

describe.skipIf(noSdk)("the on-air light in the simulator (needs the Moddable SDK)", () => {
  let project, simulator;
  beforeAll(async () => {
    project = await buildProject(fromRoot("examples/on-air-light"), "simulator");
    simulator = await startSimulator(project.manifest);
  });
  afterAll(async () => {
    await simulator?.stop();
    rmSync(project.folder, { recursive: true });
  });

  const lamp = () => simulator.seen.text.match(/(?<=pin 2: )\d/g).at(-1) === "1";
  const shows = (value) => eventually(() => expect(lamp()).toBe(value));
  const isLinked = (value) =>
    eventually(async () => {
      const { stdout } = await cli(["ember", "get", "127.0.0.1:9001", "light/linked"]);
      expect(stdout).toBe(`${value}\n`);
    });

  // The light starts before its console, and each console has other numbers than the last.
  test.each(PEER_PROVIDERS)(
    "its lamp follows the provider of %s",
    async (name, start) => {
      const desk = await start({ port: 9000, top: name.length, name: "studio" });
      try {
        await isLinked(true);
        await shows(false);
        for (const value of [true, false, true]) {
          desk.setOnAir(value);
          await shows(value);
        }
      } finally {
        await desk.stop();
      }
      await isLinked(false);
      expect(lamp()).toBe(true);
    },
    120_000,
  );

  test("it is preloaded without a warning, and throws nothing", () => {
    expect(simulator.warnings).toEqual([]);
    expect(simulator.seen.text).not.toMatch(/exception|failed/i);
  });
});
