// The files that follow from others. `npm run generate` writes them, and a test checks that those
// in the repository are current.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { nativeFolderOf } from "../firmware/kernels.mjs";
import { FOLDERS } from "../services.mjs";
import { makeReference } from "./reference.mjs";
import { makeSchema } from "./schema.mjs";
import { entryPoints, fromRoot } from "./sources.mjs";

function packageFile() {
  const whole = JSON.parse(readFileSync(fromRoot("package.json"), "utf8"));
  const entries = Object.keys(entryPoints()).map((name) => [
    name === "index" ? "." : `./${name}`,
    { types: `./dist/${name}.d.ts`, default: `./dist/${name}.js` },
  ]);
  const files = { "./schema/*": "./schema/*", "./package.json": "./package.json" };
  const exports = { ...Object.fromEntries(entries), ...files };
  return `${JSON.stringify({ ...whole, exports }, undefined, 2)}\n`;
}

const constantsOf = (folder) => `src/${folder}/kernels/constants.ts`;
const inCapitals = (name) => name.replace(/(?<=[a-z])(?=[A-Z])/g, "_").toUpperCase();

/** The same numbers for C, where `Scan.mutedEnds` is `SCAN_MUTED_ENDS`. */
async function headerOf(folder) {
  const entryPoints = [fromRoot(constantsOf(folder))];
  const [{ text }] = (await build({ entryPoints, format: "esm", write: false })).outputFiles;
  const constants = await import(`data:text/javascript,${encodeURIComponent(text)}`);
  const numbers = Object.entries(constants).flatMap(([name, value]) =>
    typeof value === "number"
      ? [[name, value]]
      : Object.entries(value).map(([member, number]) => [`${name}_${member}`, number]),
  );
  return [
    `/* Written by \`npm run generate\` from ${constantsOf(folder)}. */\n`,
    "#pragma once\n",
    ...numbers.map(([name, value]) => `#define ${inCapitals(name)} (${value})`),
    "",
  ].join("\n");
}

/** By path, the text of each file. */
export async function generatedFiles() {
  const schema = makeSchema();
  const files = {
    "package.json": packageFile(),
    "schema/device-1.json": `${JSON.stringify(schema, undefined, 1)}\n`,
    "docs/reference.md": makeReference(schema),
  };
  for (const folder of FOLDERS.filter((each) => existsSync(fromRoot(constantsOf(each))))) {
    const header = `hosts/xs/native/${nativeFolderOf(folder)}/kernel-${folder}-constants.h`;
    files[header] = await headerOf(folder);
  }
  return files;
}

if (process.argv[2] === "--write") {
  const files = Object.entries(await generatedFiles());
  for (const [path, text] of files) writeFileSync(fromRoot(path), text);
}
