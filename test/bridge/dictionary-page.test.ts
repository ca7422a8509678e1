import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Data, Dictionary, Group } from "../../src/bridge/index.ts";
import { compilePlan } from "../../src/bridge/service/plan.ts";
import { defineDevice } from "../../src/index.ts";

const page = readFileSync(new URL("../../docs/bridge-dictionary.md", import.meta.url), "utf8");
const rows = page
  .split("\n")
  .map((line) => line.split("|").map((cell) => cell.trim()))
  .filter((cells) => /^0x[0-9A-F]{4}$/.test(cells[2] ?? ""));

test("the published dictionary has every descriptor, under the name that the tools use", () => {
  const dictionary = new Dictionary();
  const known = [...Object.values(Data), ...Object.values(Group)];
  expect(rows.map(([, name, code]) => [Number(code), name]).sort()).toEqual(
    known.map((code) => [code, dictionary.describe(code)!.name]).sort(),
  );
});

test("it marks exactly what the MIB protects", () => {
  const { model } = defineDevice({ name: "box", tree: {} });
  const { entries } = compilePlan({ regions: { a: 1 }, serial: { mode: "tunnel" } }, model).mib;
  const guarded = entries.filter(({ attributes }) => attributes & 4).map((it) => it.descriptor);
  const marked = rows.filter((cells) => cells[3] === "password" || cells[4].includes("†"));
  expect(new Set(marked.map(([, , code]) => Number(code)))).toEqual(new Set(guarded));
});
