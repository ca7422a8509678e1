import { describe, expect, test } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { exerciseHouseLights } from "../support/house-lights.ts";
import { noSdk, startSimulator } from "./simulator.ts";

describe.skipIf(noSdk)("sACN in the simulator (needs the Moddable SDK)", () => {
  test("a level for the demo's universe 1, slot 1 reaches an Ember+ consumer", async () => {
    const { seen, stop } = await startSimulator(fromRoot("manifest.json"));
    await exerciseHouseLights(5568, 9000).finally(stop);
    expect(seen.text).not.toMatch(/exception|failed/i);
  }, 300_000);
});
