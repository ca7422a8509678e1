import { beforeAll, expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

let results;
beforeAll(async () => {
  results = await runOnXs(new URL("scenarios/bridge.ts", import.meta.url));
});

test.each([
  "scanning, with arrivals, departures and faults",
  "the tree",
  "the TMEX functions",
  "pages, regions and timed events",
  "reliable messages, duplicates and retries",
  "bad input",
  "serial records and noise",
  "the tunnel",
  "clones behind a slow adapter",
])("nothing is allocated on XS for %s", (name) => {
  expect(results[name]).toEqual({ slots: 0, chunkBytes: 0 });
});

test("the measured runs reached the paths that they are named for", () => {
  const { bridge, onewire } = results.counters;
  expect(Object.keys(bridge).filter((name) => bridge[name] === 0)).toEqual([
    "droppedMessages",
    "droppedReports",
  ]);
  expect(results.sensors).toContain("_06.000000000002");
  expect(onewire.errors).toBeGreaterThan(0);
  expect([results["read from an iButton"], results["tunnelled bytes"]]).toEqual([true, 20]);
  expect(results["their readings"].sort()).toEqual([25, 900]);
});

test("with default options, the services keep no more than their pages say", async () => {
  const kept: any = await runOnXs(new URL("scenarios/bridge-footprint.ts", import.meta.url));
  expect(kept.onewire.slots).toBeLessThanOrEqual(250);
  expect(kept.onewire.chunkBytes).toBeLessThanOrEqual(2200);
  expect(kept.bridge.slots).toBeLessThanOrEqual(330);
  expect(kept.bridge.chunkBytes).toBeLessThanOrEqual(7200);
});
