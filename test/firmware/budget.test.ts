import { expect, test } from "vitest";
import { boardNamed, HEAP } from "../../tools/firmware/boards.ts";
import { budgetOf, bytesOf, usualHeap } from "../../tools/firmware/budget.ts";
import { surveyDevice } from "../../tools/firmware/survey.ts";
import { ember } from "../../src/ember/index.ts";
import { defineDevice } from "../../src/index.ts";

test.each([
  { slots: 2900, chunkBytes: 5000 },
  { slots: 1000, chunkBytes: 70_000 },
  { slots: 3500, chunkBytes: 70_000 },
])("a device that keeps %j has the heap as it is usually divided", (memory) => {
  expect(usualHeap(memory)).toEqual(HEAP);
});

test("one that is short of slots alone fills both parts alike, of a heap no larger", () => {
  const heap = usualHeap({ slots: 3400, chunkBytes: 36_000 });
  expect(bytesOf(heap)).toBe(bytesOf(HEAP));
  // 36,000 of 90,400 bytes are chunks, and that share of the heap is 61 KiB.
  expect(heap.chunkBytes).toBe(61 * 1024);
});

test("requests keep 40 KiB of chunks, however many slots a device needs", () => {
  expect(usualHeap({ slots: 6000, chunkBytes: 100 }).chunkBytes).toBe(40 * 1024);
});

test("a connection's ring takes no heap until the idle instruction RAM is full", () => {
  const { hardware } = boardNamed("wt32_eth01");
  const ramFor = (maxConsumers) => {
    const device = defineDevice({ name: "box", tree: {}, services: [ember({ maxConsumers })] });
    return budgetOf(surveyDevice(device, hardware), hardware!).ramBytes;
  };
  expect(ramFor(5) - ramFor(4)).toBe(1060);
  expect(ramFor(31) - ramFor(30)).toBe(1060 + 2440);
});
