import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { generatedFiles } from "../tools/setup/generate.mjs";
import { fromRoot } from "../tools/setup/sources.mjs";

test("the schema, the reference, the exports and C's constants are current", async () => {
  const files = Object.entries(await generatedFiles());
  expect(files.map(([path]) => path)).toContain("schema/device-1.json");
  for (const [path, text] of files) {
    expect(readFileSync(fromRoot(path), "utf8"), `${path}: npm run generate`).toBe(text);
  }
});

test("the reference explains every option", () => {
  expect(readFileSync(fromRoot("docs/reference.md"), "utf8").match(/.*\| {2}\|$/gm)).toBeNull();
});
