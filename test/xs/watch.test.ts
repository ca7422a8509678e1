import { beforeAll, expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

const NOTHING = { slots: 0, chunkBytes: 0 };

let results;
beforeAll(async () => {
  results = await runOnXs(new URL("scenarios/watch.ts", import.meta.url));
});

test("writing to the log allocates nothing", () => {
  expect(results.writing).toEqual(NOTHING);
});

test("a client that waits ten minutes for the log, and pings, makes no garbage", () => {
  expect(results.waiting).toEqual(NOTHING);
  expect(results.waited).toEqual({ status: 101, pongs: 300, closed: false });
});

test.each([
  ["export", "of 194 settings", 100, 2000],
  ["import", "of 8 KiB", 180, 14_000],
])("an %s %s keeps little", (name, _what, slots, chunkBytes) => {
  expect(results[name].slots).toBeLessThanOrEqual(slots);
  expect(results[name].chunkBytes).toBeLessThanOrEqual(chunkBytes);
  expect([results[name].status, results.level]).toEqual([200, 1]);
});
