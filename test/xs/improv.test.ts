import { expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

test("noise on the console, with cut and corrupt packets in it, allocates nothing", async () => {
  expect(await runOnXs(new URL("scenarios/improv.ts", import.meta.url))).toEqual({
    noise: { slots: 0, chunkBytes: 0 },
    errors: 50,
  });
});
