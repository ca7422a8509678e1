import { beforeAll, expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

let results;
beforeAll(async () => {
  results = await runOnXs(new URL("scenarios/ember-provider.ts", import.meta.url));
});

test.each([
  ...["set an integer", "set 64 bits", "set a real", "set a string"],
  ...["GetDirectory", "matrix connect", "invoke", "stream tick", "keep-alive"],
])("10,000 rounds of %s are answered and allocate nothing", (name) => {
  expect(results[name]).toEqual({ slots: 0, chunkBytes: 0 });
  expect(results.answered[name]).toBe(10_000);
});

test("10,000 corrupt frames are counted and allocate nothing", () => {
  expect(results["corrupt frames"]).toEqual({ slots: 0, chunkBytes: 0 });
  expect(results.counters.badMessages).toBe(4000);
  expect(results.counters.badFrames).toBeGreaterThanOrEqual(6000);
});

test("64 bits reach the application whole", () => {
  expect(results.frames).toBe(String(-(2n ** 62n)));
});
