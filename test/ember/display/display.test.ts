import { expect, test } from "vitest";
import {
  displayValue,
  enumChoices,
  parameterType,
  toDeviceUnits,
} from "../../../src/ember/index.ts";

test.each([
  [{ value: -65n, factor: 10, format: "%.1f°\ndB" }, "-6.5 dB"],
  [{ value: 3n, factor: 10 }, "0.3"],
  [{ value: 3n, factor: 0 }, "3"],
  [{ value: 0.1, formula: "3*\n3/" }, "0.3"],
  [{ value: 100n, formula: "(20*log($/1000,10))\n(1000*10^($/20))", format: "%d dB" }, "-20 dB"],
  [{ value: 4n, formula: "5*;5/" }, "20"],
  [{ value: 4n, formula: "(nonsense\n" }, "4"],
  [{ value: 1n, enumeration: "Off\n~Test\nOn" }, "Test"],
  [{ value: 7n, enumeration: "Off\nOn" }, "7"],
  [{ value: -5n, enumMap: [{ name: "Low", value: -5 }] }, "Low"],
  [{ value: 2n ** 63n - 1n }, "9223372036854775807"],
  [{ value: Uint8Array.of(0, 255) }, "00ff"],
  [{ value: false }, "false"],
  [{ value: null }, ""],
])("%o shows as %j", (contents, text) => {
  expect(displayValue(contents)).toBe(text);
});

test("the way back uses the factor or the second formula, in the parameter's type", () => {
  expect(toDeviceUnits({ value: 0n, factor: 100 }, 0.29)).toBe(29n);
  expect(toDeviceUnits({ value: 0, formula: "2*\n2/" }, 5n)).toBe(2.5);
  expect(toDeviceUnits({ value: 0n, formula: "(20*log($,10))\n(10^($/20))" }, 40n)).toBe(100n);
  expect(() => toDeviceUnits({ value: 0n, formula: "2*" }, 1)).toThrow("no inverse");
  expect(() => toDeviceUnits({ value: 0n }, Infinity)).toThrow("no value of the device");
});

test("choices keep their indices, and say which are hidden", () => {
  expect(enumChoices({ enumeration: "A\n\n~C\n" })).toEqual([
    { name: "A", value: 0, hidden: false },
    { name: "C", value: 2, hidden: true },
  ]);
});

test.each([
  [{ type: 5, value: 1n, enumeration: "Go" }, "trigger"],
  [{ type: 1, value: 1n, enumeration: "A\nB" }, "enum"],
  [{ type: 3, value: 1n }, "integer"],
  [{ type: 2, value: 1n }, "real"],
  [{ type: 7, value: null }, "octets"],
  [{ type: 99 }, "unknown"],
  [{}, "unknown"],
])("the type of %o is %s", (contents, type) => {
  expect(parameterType(contents)).toBe(type);
});
