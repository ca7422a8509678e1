import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { FileStore } from "../../hosts/node/store.ts";
import { simHost } from "../../hosts/sim/host.ts";
import { defineDevice, matrix, real, startDevice, string } from "../../src/index.ts";

/** How many more steps the disk takes. Each byte is one, and so is each open, flush and rename. */
const power = vi.hoisted(() => ({ steps: Infinity, calls: [] as string[] }));

vi.mock("node:fs", async (original) => {
  const real: any = await original();
  const step =
    (name, act = real[name]) =>
    (...args) => {
      if (power.steps-- <= 0) throw new Error("no power");
      power.calls.push(name);
      return act(...args);
    };
  const writeByte = step("writeSync");
  return {
    ...real,
    openSync: step("openSync"),
    renameSync: step("renameSync"),
    fsyncSync: step("fsyncSync", () => undefined),
    writeFileSync: (file, bytes) => bytes.forEach((_, at) => writeByte(file, bytes, at, 1)),
  };
});

const definition = defineDevice({
  name: "box",
  tree: {
    gain: real({ persist: true }),
    label: string({ persist: true }),
    router: matrix({ targets: 2, sources: 2, persist: true }),
  },
});

const OLD = [-6, "Before", 0] as const;
const NEW = [3, "After the change", 1] as const;

function boot(folder) {
  const host = { ...simHost(), store: new FileStore(folder) };
  return { running: startDevice(definition, host), warnings: host.warnings };
}

/** Returns whether the power lasted. */
function save(folder, [gain, label, source]: typeof OLD | typeof NEW, steps = Infinity) {
  const { running, warnings } = boot(folder);
  running.tree.gain.set(gain);
  running.tree.label.set(label);
  running.tree.router.connect(0, source);
  Object.assign(power, { steps, calls: [] });
  running.close();
  power.steps = Infinity;
  return warnings.length === 0;
}

function restored(folder) {
  const { running, warnings } = boot(folder);
  const { gain, label, router } = running.tree;
  expect(warnings).toEqual([]);
  return [gain.get(), label.get(), router.sourceOf(0)];
}

test("a write that is cut at any byte or step leaves the old settings or the new", () => {
  const folder = mkdtempSync(join(tmpdir(), "cinderwire-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const outcomes: unknown[] = [];
  for (let steps = 0, whole = false; !whole; steps++) {
    expect(save(folder, OLD)).toBe(true);
    whole = save(folder, NEW, steps);
    outcomes.push(restored(folder));
  }

  // The bytes reach the disk before the name does, or a real cut could leave a name without them.
  const calls = power.calls.filter((name) => name !== "writeSync");
  expect(calls.slice(0, 3)).toEqual(["openSync", "fsyncSync", "renameSync"]);
  const renamed = power.calls.indexOf("renameSync");
  expect(renamed).toBeGreaterThan(70);
  expect(outcomes).toEqual(outcomes.map((_, steps) => (steps > renamed ? NEW : OLD)));
});
