import { expect, test } from "vitest";
import { bridge } from "../../src/bridge/index.ts";
import { defineDevice, matrix, pool, real, string } from "../../src/index.ts";
import { update } from "../../src/update/index.ts";
import { startProbed } from "../support/device.ts";

const x = (length) => "x".repeat(length);
const define = (tree, ...services) => defineDevice({ name: "box", tree, services } as any);

test("a string holds 64 bytes, and a label or a member's name 32", () => {
  const { device } = startProbed({
    text: string(),
    router: matrix({ targets: 1, sources: 1, labels: {} }),
    cards: pool({ level: real() }, { size: 2 }),
  });
  const { targets } = device.router.labels[0];
  expect([64, 65].map((size) => device.text.set(x(size)))).toEqual([true, false]);
  expect([32, 33].map((size) => targets.set(0, x(size)))).toEqual([true, false]);
  expect(device.cards.add(x(32))).toBeDefined();
  expect(() => device.cards.add(x(33))).toThrow("32");
});

test.each([
  ["crosspoints", 2 ** 14, (sources) => define({ m: matrix({ targets: 2 ** 14, sources }) })],
  ["bytes of a bridge's password", 32, (size) => define({}, bridge({ password: x(size) }))],
  ["bytes of a region", 32_768, (keys) => define({}, bridge({ regions: { keys } }))],
  ["bytes of an update's password", 64, (size) => define({}, update({ password: x(size) }))],
])("a definition may have the most %s, and no more", (_, most, defineWith) => {
  expect(defineWith(most).name).toBe("box");
  expect(() => defineWith(most + 1)).toThrow(/at most|up to|Give|Use/);
});
