import { expect, vi } from "vitest";
import { buildProject } from "./projects.ts";
import { startSimulator } from "./simulator.ts";

/** A slot takes 32 bytes in the 64-bit simulator. */
const PROBE = `
import HeapDebug from "debug";
import HeapMeter from "instrumentation";
import HeapTimer from "timer";
export default function probed() {
  main();
  const used = (name) => HeapMeter.get(HeapMeter.map(name));
  HeapTimer.repeat(() => {
    HeapDebug.gc();
    const slots = used("XS Slot Heap Used") / 32;
    const chunkBytes = used("XS Chunk Heap Used");
    trace(\`heap \${slots} \${chunkBytes}\\n\`);
  }, 2000);
}`;

/** Runs a device with a board's heap. `heap` gives what is in use after the next collection. */
export async function startWithHeapProbe(device, config: string[] = []) {
  const project = await buildProject(device, "simulator");
  project.edit("main.js", (code) => code.replace(/export {\s*main as default\s*};/, PROBE));
  const modules = ["debug", "instrumentation"];
  project.editManifest(({ include }) =>
    include.push(...modules.map((name) => `$(MODDABLE)/modules/base/${name}/manifest.json`)),
  );
  const simulator = await startSimulator(project.manifest, config);
  const readings = () =>
    [...simulator.seen.text.matchAll(/^heap (\d+) (\d+)$/gm)].map(([, slots, chunkBytes]) => ({
      slots: Number(slots),
      chunkBytes: Number(chunkBytes),
    }));

  async function heap() {
    const before = readings().length;
    await vi.waitFor(
      () => expect(readings().length, simulator.seen.text.slice(-500)).toBeGreaterThan(before),
      20_000,
    );
    return readings().at(-1)!;
  }
  return { ...simulator, readings, heap };
}
