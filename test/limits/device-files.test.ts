import { expect, test } from "vitest";
import { JsonDevice } from "../../tools/device-file/json.ts";
import { parseJson } from "../../tools/json-text.ts";
import { readText } from "../../tools/text-file.ts";
import { scratchFolder } from "../support/folder.ts";

const { write } = scratchFolder();
const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);

test("a file nests 64 deep, and no deeper", () => {
  expect(parseJson(nested(64))?.type).toBe("array");
  expect(() => parseJson(nested(65))).toThrow("nests over 64 deep");
});

test.each([
  ["brackets that do not match", "[},".repeat(20_000)],
  ["a line separator in a text", `["\\\u2028",${nested(20_000)}`],
  ["a line separator in a comment", `//\u2028/*\n${nested(20_000)}`],
])("%s cannot hide its depth", (_, text) => {
  expect(() => parseJson(text)).toThrow("nests over 64 deep");
});

test("a text may have any length", () => {
  expect(parseJson(`"${"a".repeat(1e7)}"`)?.value).toHaveLength(1e7);
});

test("elements nest 64 deep through templates, and no deeper", () => {
  function chain(length) {
    const link = (index) => ({ kind: "instance", template: `t${index + 1}` });
    const templates = Array.from({ length }, (_, index) => [
      `t${index}`,
      { kind: "template", element: index + 1 < length ? link(index) : { kind: "real" } },
    ]);
    const tree = Object.fromEntries(templates);
    return new JsonDevice("a.json", JSON.stringify({ version: 1, name: "a", tree }));
  }
  expect(chain(63).code).toContain("template63");
  for (const length of [64, 3000]) expect(() => chain(length)).toThrow("over 64 deep");
});

test("an empty line counts in a file whose lines end in CR", () => {
  expect(readText(write("a.json", "a\r\rb"))).toBe("a\n\nb");
});

test.each(["\n", "\r\n", "\r", "\r\r\n"])(
  "with lines that end in %j, the one that is not UTF-8 is named",
  (end) => {
    const warnings: string[] = [];
    readText(write("a.json", Buffer.from(`a${end}\xe9`, "latin1")), (it) => warnings.push(it));
    expect(warnings).toEqual([expect.stringMatching(/a.json:2: .*: é /)]);
  },
);
