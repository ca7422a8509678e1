import { describe, expect, onTestFinished, test } from "vitest";
import { connectSofie } from "../../support/ember-peers.ts";
import { noSdk, projectFor, startSimulator } from "../simulator.ts";

const include = ["debug", "instrumentation"].map(
  (name) => `$(MODDABLE)/modules/base/${name}/manifest.json`,
);

describe.skipIf(noSdk)("the heap that Ember+ takes (needs the Moddable SDK)", () => {
  test("the demo's provider, with TCP and two consumers, stays within its share", async () => {
    const manifest = await projectFor("test/sdk/ember-heap/firmware.ts", { include });
    const { seen, stop } = await startSimulator(manifest);
    onTestFinished(stop);
    const readings = () => [...seen.text.matchAll(/^heap (\d+) (\d+)/gm)];
    /** Since the last bare start, less what a bare start takes. */
    async function usage() {
      const before = Math.max(readings().length, 5);
      await expect.poll(() => readings().length, { timeout: 20_000 }).toBeGreaterThan(before);
      const [slots, chunkBytes] = [1, 2].map((column) => {
        const used = readings().map((reading) => Number(reading[column]));
        return used.at(-1)! - used[3] - (used[3] - used[2]);
      });
      return { slots, chunkBytes };
    }

    const usages = [await usage()];
    while (usages.length <= 2) {
      const { client, close } = await connectSofie(9000);
      onTestFinished(close);
      await client.expand(client.tree);
      usages.push(await usage());
    }
    console.log(usages);
    expect(usages[2].slots).toBeGreaterThan(usages[1].slots);
    expect(usages[2].slots).toBeLessThanOrEqual(660);
  }, 300_000);
});
