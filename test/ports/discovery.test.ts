import { expect, test } from "vitest";
import { instanceName } from "../../src/ports/discovery.ts";

test("a name that is taken gets a number", () => {
  expect([1, 2].map((attempt) => instanceName("Desk", attempt))).toEqual(["Desk", "Desk (2)"]);
});

test("a long name is cut to one DNS label, between characters", () => {
  expect(instanceName("é".repeat(40), 1)).toBe("é".repeat(31));
  expect(instanceName("é".repeat(40), 10)).toBe(`${"é".repeat(29)} (10)`);
});
