import { beforeAll, expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

let results;
beforeAll(async () => {
  results = await runOnXs(new URL("scenarios/peer-settings.ts", import.meta.url));
});

test.each(["streaming before a change", "streaming after a change", "retries"])(
  "follow and 1-Wire with settings allocate nothing, and are right every time, in %s",
  (name) => {
    expect([results[name], results.correct[name]]).toEqual([{ slots: 0, chunkBytes: 0 }, 1]);
  },
);

test("changes of address, path and alias leave nothing behind", () => {
  expect(results["leaked slots"]).toBe(0);
});
