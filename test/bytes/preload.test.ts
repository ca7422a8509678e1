// Firmware runs a device's definition while XS preloads, when native kernels cannot be called.

import { fromRoot } from "../../tools/setup/sources.mjs";
import { kernelSources } from "../../tools/xs/kernels.ts";
import { readdirSync } from "node:fs";
import { expect, test, vi } from "vitest";

const called = new Set<string>();

for (const file of kernelSources()) {
  vi.doMock(file, async (original) => {
    const watched =
      (name, kernel) =>
      (...args) => (called.add(name), kernel(...args));
    return Object.fromEntries(
      Object.entries(await original<object>()).map(([name, value]) => [
        name,
        typeof value === "function" ? watched(name, value) : value,
      ]),
    );
  });
}

const examples = readdirSync(fromRoot("examples"), { recursive: true, encoding: "utf8" }).filter(
  (path) => path.endsWith("device.ts"),
);

test.each(examples)("defining examples/%s calls no kernel", async (path) => {
  called.clear();
  await import(fromRoot(`examples/${path}`));
  expect([...called]).toEqual([]);
});

test("nor do options that hold bytes or addresses, although starting the device does", async () => {
  called.clear();
  const { defineDevice, integer, octets, startDevice } = await import("../../src/index.ts");
  const { bridge } = await import("../../src/bridge/index.ts");
  const { ember } = await import("../../src/ember/index.ts");
  const { sacn } = await import("../../src/sacn/index.ts");
  const { simHost } = await import("../../hosts/sim/host.ts");
  const definition = defineDevice({
    name: "box",
    tree: { level: integer(), pixels: octets({ maxBytes: 3, default: Uint8Array.of(1, 2, 3) }) },
    services: [
      ember({ compactLengths: true }),
      sacn({
        cid: "0f8fad5b-d9cb-469f-a165-70867728950e",
        outputs: { level: { universe: 1, slot: 1 }, pixels: { universe: 1, slot: 2 } },
        universes: { 1: { unicast: ["10.0.0.7"] } },
      }),
      bridge({ descriptors: { level: 0xa162 } }),
    ],
  });
  expect([...called]).toEqual([]);
  startDevice(definition, simHost()).close();
  expect([...called]).toContain("copy");
});
