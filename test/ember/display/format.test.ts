import { expect, test } from "vitest";
import { formatNumber } from "../../../src/ember/codec/display/format.ts";

test.each([
  ["%.2f°\ndB", -6, "-6.00 dB"],
  ["%d Units", 12n, "12 Units"],
  ["%d°ms", 12n, "12 ms"],
  ["%.1f°C", 21.44, "21.4°C"],
  ["%.1f°\n°C", 21.44, "21.4 °C"],
  ["%d°", 90n, "90°"],
  ["%d %%", 49.5, "50 %"],
  ["%f", 1.5, "1.500000"],
  ["%+.1f", 3, "+3.0"],
  ["%.1f", -0.01, "0.0"],
  ["%06.1f", -3, "-003.0"],
  ["[%4d|%-4d]", 7n, "[   7|7   ]"],
  ["0x%04X", 255n, "0x00FF"],
  ["%#x", 255n, "0xff"],
  ["%x", -1n, "ffffffff"],
  ["%lld", -(2n ** 63n), "-9223372036854775808"],
  ["%.1f", 2n ** 63n - 1n, "9223372036854775807.0"],
  ["%.1e", 1500, "1.5e+03"],
  ["%g", 0.1 + 0.2, "0.3"],
  ["%d dB", -Infinity, "-inf dB"],
  ["%x", NaN, "nan"],
  ["dB", 3n, "3 dB"],
  ["%", 3n, "3 %"],
])("%j shows %s as %j", (format, value, text) => {
  expect(formatNumber(format, value)).toBe(text);
});

test("a huge width or precision is cut down", () => {
  expect(formatNumber("%999999999d", 1n)).toHaveLength(64);
  expect(formatNumber("%.999f", 1)).toHaveLength(66);
});

test("a megabyte of spaces is passed in one go", () => {
  expect(formatNumber(`%d${" ".repeat(2 ** 20)}x °dB`, 1n).slice(-4)).toBe("x dB");
});
