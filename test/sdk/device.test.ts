import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFailed, onTestFinished, test } from "vitest";
import { connectSofie } from "../support/ember-peers.ts";
import { scratchFolder } from "../support/folder.ts";
import { buildProject } from "./projects.ts";
import { noSdk, startSimulator } from "./simulator.ts";

const { folder, write } = scratchFolder();
const DEVICE = `
  import { boolean, defineDevice, diagnostics, integer, string } from "cinderwire";
  import { ember } from "cinderwire/ember";
  import { gpio } from "cinderwire/gpio";
  export default defineDevice({
    name: "studio",
    tree: {
      lamp: boolean({ access: "readWrite", persist: true }),
      lit: boolean(),
      dimmer: integer({ min: 0, max: 100, access: "readWrite" }),
      supply: integer({ min: 0, max: 10 }),
      label: string({ access: "readWrite", persist: true }),
    },
    services: [
      ember(),
      gpio({ lamp: { output: 2 }, lit: { input: 4 }, dimmer: { pwm: 5 }, supply: { analog: 35 } }),
      diagnostics(),
    ],
    access: { ember: { allow: ["127.0.0.0/8"], readOnly: ["lit"] } },
    start: ({ label }) => label.onChange((text) => { if (text === "bad") throw new Error("no"); }),
  });`;

async function start(manifest) {
  const simulator = await startSimulator(manifest, [`files=${folder}`]);
  const consumer = await connectSofie(9000);
  let stopped;
  const stop = () => (stopped ??= consumer.close().then(simulator.stop));
  onTestFinished(stop);
  onTestFailed(() => console.log(simulator.seen.text));
  const shows = (path) =>
    expect.poll(async () => (await consumer.find(path)).contents.value, { timeout: 20_000 });
  return { ...simulator, set: consumer.set, shows, stop };
}

describe.skipIf(noSdk)("a device in the simulator (needs the Moddable SDK)", () => {
  test("drives pins, survives a fault and keeps its settings", { timeout: 300_000 }, async () => {
    const { manifest, editManifest } = await buildProject(write("box.ts", DEVICE), "simulator");
    editManifest(({ config }) => (config.jumpers = { 2: 4, 5: 35 }));

    const first = await start(manifest);
    await first.set("lamp", true);
    await first.shows("lit").toBe(true);
    await first.set("dimmer", 70);
    await first.shows("supply").toBe(7);
    await first.set("label", "bad");
    await first.shows("diagnostics/lastFault").toBe("studio/label: Error: no");
    await first.shows("diagnostics/uptime").toBeGreaterThan(0);
    await first.shows("diagnostics/freeSlots").toBeGreaterThan(1000);
    await first.set("label", "Régie");
    await sleep(2000);
    await first.stop();
    expect(first.warnings).toEqual([]);

    const second = await start(manifest);
    await second.shows("label").toBe("Régie");
    expect(second.seen.text).toContain("pin 2: 1 of 1");
    expect(second.seen.text).not.toContain("pin 2: 0 of 1");
  });
});
