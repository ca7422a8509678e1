import { expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

test("pins, diagnostics, an address list and a setting allocate nothing on XS", async () => {
  const nothing = { slots: 0, chunkBytes: 0 };
  expect(await runOnXs(new URL("scenarios/device.ts", import.meta.url))).toEqual({
    running: nothing,
    setting: nothing,
    seen: [100, 198, 25, 100],
  });
}, 300_000);
