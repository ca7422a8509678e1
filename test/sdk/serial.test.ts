import { describe, expect, onTestFinished, test } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { exerciseWithSofie } from "../support/ember-peers.ts";
import { noisyAdapter } from "../support/noisy-adapter.ts";
import { ptyCable } from "../support/pty.ts";
import { noSdk, startSimulator } from "./simulator.ts";

describe.skipIf(noSdk)("a serial line in the simulator (needs the Moddable SDK)", () => {
  test("emberplus-connection drives the demo over it", { timeout: 300_000 }, async () => {
    const cable = await ptyCable();
    onTestFinished(cable.close);
    const { seen, stop } = await startSimulator(fromRoot("manifest.json"), [
      `serial=${cable.near}`,
    ]);
    onTestFinished(stop);
    const adapter = await noisyAdapter(cable.far);
    await exerciseWithSofie(adapter.port, 9000).finally(adapter.close);
    expect(seen.text).not.toMatch(/exception|failed/i);
  });
});
