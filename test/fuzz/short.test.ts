import { expect, test } from "vitest";
import { fuzz } from "./harness.ts";
import { TARGETS } from "./targets/index.ts";

test.for(TARGETS)("$name: no mutant throws, or spoils the next good message", async (target) => {
  const { accepted } = await fuzz(target, 1, target.quick);
  // Mutants that were all good, or all bad, would show little.
  expect(accepted).toBeGreaterThan(0);
  expect(accepted).toBeLessThan(target.quick);
});
