import { beforeAll, expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

let results;
beforeAll(async () => {
  results = await runOnXs(new URL("scenarios/meter.ts", import.meta.url));
});

test("the meter reads zero for code that allocates nothing", () => {
  expect(results.arithmetic).toEqual({ slots: 0, chunkBytes: 0 });
});

test("the meter sees slots", () => {
  expect(results.subarray).toEqual({ slots: 40_000, chunkBytes: 0 });
});

test("the meter sees chunk bytes", () => {
  expect(results["number to string"].chunkBytes).toBeGreaterThanOrEqual(10_000 * 16);
});

test("a string becomes the same UTF-8 on XS as on Node, without allocation", () => {
  expect(results.writeUtf8).toEqual({ slots: 0, chunkBytes: 0 });
  expect(results.utf8).toEqual([...Buffer.from("Aé€😀")]);
});
