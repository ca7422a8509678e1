import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { BuildFailure, Plugin } from "esbuild";
import type { DeviceDefinition } from "../../src/device/define-device.ts";
import { entryPointFile, PACKAGE_ROOT } from "./package-root.ts";

export const DEMO = join(PACKAGE_ROOT, "examples", "studio", "device.ts");

/** A device shares this program's copy of the package, and so needs none installed beside it. */
const ownPackage: Plugin = {
  name: "own-package",
  setup(build) {
    build.onResolve({ filter: /^cinderwire(\/|$)/ }, ({ path }) => {
      const file = entryPointFile(path);
      return file ? { path: pathToFileURL(file).href, external: true } : undefined;
    });
  },
};

function describeFailure(cause: unknown): Error {
  const first = (cause as Partial<BuildFailure>).errors?.at(0);
  if (!first?.location) return cause as Error;
  const { file, line, column } = first.location;
  return new Error(`${file}:${line}:${column + 1}: ${first.text}`, { cause });
}

async function importModule(path: string): Promise<unknown> {
  const { build } = await import("esbuild");
  const folder = await mkdtemp(join(tmpdir(), "cinderwire-"));
  const outfile = join(folder, "device.mjs");
  try {
    await build({
      entryPoints: [path],
      outfile,
      bundle: true,
      format: "esm",
      platform: "node",
      plugins: [ownPackage],
      logLevel: "silent",
    });
    return ((await import(pathToFileURL(outfile).href)) as { default: unknown }).default;
  } catch (error) {
    throw describeFailure(error);
  } finally {
    await rm(folder, { recursive: true });
  }
}

/** Loads the device that a TypeScript or JavaScript module exports as its default. */
export async function loadDevice(path: string): Promise<DeviceDefinition> {
  if (!existsSync(path)) throw new Error(`${path} does not exist. Give the path of a device file.`);
  const device = (await importModule(path)) as Partial<DeviceDefinition> | undefined;
  if (device?.model) return device as DeviceDefinition;
  throw new Error(`${path} exports no device. End it with: export default defineDevice({ ... })`);
}
