import { expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

test("every step of a rule, a loss and a veto allocate nothing on XS", async () => {
  const { running, idle, refusedWrites } = await runOnXs(
    new URL("scenarios/rules.ts", import.meta.url),
  );
  expect(running).toEqual({ slots: 0, chunkBytes: 0 });
  expect(idle).toEqual([]);
  expect(refusedWrites).toBe(50);
}, 300_000);
