import { test } from "vitest";
import { ANY_PORTS, startCli } from "../support/cli.ts";
import { exerciseHouseLights } from "../support/house-lights.ts";

test("a level for the demo's universe 1, slot 1 reaches an Ember+ consumer", async () => {
  const { portOf, stop } = await startCli(["run", ...ANY_PORTS]);
  await exerciseHouseLights(portOf("sacn"), portOf("ember")).finally(stop);
});
