// Finds the kernels of all protocols, in both languages.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { nativeModuleOf } from "../firmware/kernels.mjs";

const SOURCES = fileURLToPath(new URL("../../src", import.meta.url));
const NATIVE = fileURLToPath(new URL("../../hosts/xs/native", import.meta.url));

export function kernelSources(): string[] {
  const paths = readdirSync(SOURCES, { recursive: true, encoding: "utf8" });
  return paths.map((path) => join(SOURCES, path)).filter(nativeModuleOf);
}

export function kernelFolders(): string[] {
  const names = readdirSync(NATIVE).filter((name) => name.endsWith("kernels"));
  return names.map((name) => join(NATIVE, name));
}

/** The script that binds a module such as `cinderwire:ember-kernels` to its C. */
export function bindingOf(module: string): string {
  return join(NATIVE, module.slice("cinderwire:".length), "kernels.js");
}
