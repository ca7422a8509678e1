import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { fromRoot } from "../tools/setup/sources.mjs";
import { PAGES } from "./support/manual.ts";

const anchorsOf = (file) =>
  [...readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(PAGES)("every link of %s leads somewhere", (page) => {
  const text = readFileSync(fromRoot(page), "utf8").replace(/```[^]*?```|`.*?`/g, "");
  const links = [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)];
  const broken = links.filter(([, path, anchor]) => {
    const file = fromRoot(path ? join(dirname(page), path) : page);
    return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the README lists every page", () => {
  const readme = readFileSync(fromRoot("README.md"), "utf8");
  const names = readdirSync(fromRoot("docs")).filter((name) => name.endsWith(".md"));
  expect(names.filter((name) => !readme.includes(`(docs/${name})`))).toEqual([]);
});
