import { expect, test } from "vitest";
import { boardNamed } from "../../tools/firmware/boards.ts";
import { budgetOf } from "../../tools/firmware/budget.ts";
import { surveyDevice } from "../../tools/firmware/survey.ts";
import { ember } from "../../src/ember/index.ts";
import { defineDevice } from "../../src/index.ts";

test("a connection's ring takes no heap until the idle instruction RAM is full", () => {
  const { hardware } = boardNamed("wt32_eth01");
  const ramFor = (maxConsumers) => {
    const device = defineDevice({ name: "box", tree: {}, services: [ember({ maxConsumers })] });
    return budgetOf(surveyDevice(device, hardware), hardware!).ramBytes;
  };
  expect(ramFor(5) - ramFor(4)).toBe(1060);
  expect(ramFor(31) - ramFor(30)).toBe(1060 + 2440);
});
