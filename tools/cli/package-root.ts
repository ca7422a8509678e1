import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

function findRoot(folder: string): string {
  return existsSync(join(folder, "package.json")) ? folder : findRoot(dirname(folder));
}

/** The folder of this package, whether the code runs from its sources or from `dist`. */
export const PACKAGE_ROOT = findRoot(dirname(fileURLToPath(import.meta.url)));

interface Manifest {
  readonly version: string;
  readonly files: readonly string[];
  readonly devDependencies: Readonly<Record<string, string>>;
}

export function packageManifest(): Manifest {
  return JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8")) as Manifest;
}

export function packageVersion(): string {
  return packageManifest().version;
}

/** The built file behind an import such as `cinderwire/ember`, or undefined for any other. */
export function entryPointFile(specifier: string): string | undefined {
  const match = /^cinderwire(?:\/([a-z]+))?$/.exec(specifier);
  const file = match && join(PACKAGE_ROOT, "dist", `${match[1] ?? "index"}.js`);
  return file && existsSync(file) ? file : undefined;
}
