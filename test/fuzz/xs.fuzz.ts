import { expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

test("on XS, mutants allocate nothing, and take no C kernel out of its bounds", async () => {
  const scenario = new URL("xs-scenario.ts", import.meta.url);
  const { counters, ...counts }: any = await runOnXs(scenario, {
    sanitized: true,
    timeout: 3_600_000,
  });
  const nothing = { slots: 0, chunkBytes: 0 };
  const names = ["Ember+", "sACN", "bridge", "WebXi streams", "WebSocket"];
  expect(counts).toEqual(Object.fromEntries(names.map((name) => [name, nothing])));
  const { ember, sacn, bridge } = counters;
  expect(Math.min(ember.badMessages, sacn.malformed, bridge.malformedMessages)).toBeGreaterThan(0);
});
