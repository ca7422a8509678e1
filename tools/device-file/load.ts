import { existsSync, statSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, extname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { BuildFailure, Plugin } from "esbuild";
import { readSecretsFrom } from "../../hosts/secrets/secrets.ts";
import type { DeviceDefinition } from "../../src/device/define-device.ts";
import { entryPointFile, PACKAGE_ROOT } from "../cli/package-root.ts";
import { printWarning } from "../cli/terminal.ts";
import type { FirmwareOptions } from "../firmware/options.ts";
import { JsonDevice } from "./json.ts";
import { readText } from "./text.ts";

export const DEMO = join(PACKAGE_ROOT, "examples", "studio", "device.ts");

/** What a folder may call its device. */
const DEVICE_NAMES = ["device.ts", "device.js", "device.json"];

export interface LoadedDevice {
  readonly path: string;
  /** Its module, in TypeScript or JavaScript. */
  readonly code: string;
  readonly definition: DeviceDefinition;
  readonly firmware: FirmwareOptions;
}

interface DeviceModule {
  readonly default?: Partial<DeviceDefinition>;
  readonly firmware?: FirmwareOptions;
}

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

function describeFailure(cause: Error): Error {
  const first = (cause as Partial<BuildFailure>).errors?.at(0);
  if (!first?.location) return cause;
  const { file, line, column } = first.location;
  return new Error(`${file}:${line}:${column + 1}: ${first.text}`, { cause });
}

async function importModule(path: string, contents: string): Promise<DeviceModule> {
  const { build } = await import("esbuild");
  const folder = await mkdtemp(join(tmpdir(), "cinderwire-"));
  const outfile = join(folder, "device.mjs");
  try {
    await build({
      stdin: { contents, loader: "ts", sourcefile: path, resolveDir: dirname(resolve(path)) },
      outfile,
      bundle: true,
      format: "esm",
      platform: "node",
      plugins: [ownPackage],
      logLevel: "silent",
    });
    return (await import(pathToFileURL(outfile).href)) as DeviceModule;
  } finally {
    await rm(folder, { recursive: true });
  }
}

/** The device file of a folder, if it has one. */
export function deviceIn(folder: string): string | undefined {
  return DEVICE_NAMES.map((name) => join(folder, name)).find((path) => existsSync(path));
}

/** Loads a module that exports a device as its default, a JSON file, or a folder with either. */
export async function loadDevice(given: string): Promise<LoadedDevice> {
  if (!existsSync(given))
    throw new Error(`${given} does not exist. Give the path of a device file.`);
  const path = statSync(given).isDirectory() ? deviceIn(given) : given;
  if (!path) throw new Error(`${given} holds none of ${DEVICE_NAMES.join(", ")}. Name the file.`);

  readSecretsFrom(dirname(path));
  const text = readText(path, printWarning);
  const json = /^\.[cm]?[jt]s$/i.test(extname(path)) ? undefined : new JsonDevice(path, text);
  const code = json?.code ?? text;
  const module = await importModule(path, code).catch((error: Error) => {
    if (json) throw json.locate(error);
    const described = describeFailure(error);
    throw described === error
      ? new Error(`${path}: ${error.message}`, { cause: error })
      : described;
  });
  if (!module.default?.model) {
    throw new Error(`${path} exports no device. End it with: export default defineDevice({ ... })`);
  }
  const definition = module.default as DeviceDefinition;
  return { path, code, definition, firmware: module.firmware ?? {} };
}
