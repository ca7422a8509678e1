import { secretsInUse } from "../../hosts/secrets/secrets.ts";
import { PACKAGE_ROOT } from "../cli/package-root.ts";
import { importedText, isOfPackage } from "../device-file/imported-text.ts";
import type { LoadedDevice } from "../device-file/load.ts";
import { inlineConstants } from "./constants.ts";
import { withArrowFunctions, withStartDetached } from "./functions.ts";
import { nativeKernels } from "./kernels.mjs";
import { lockedUnlessListed } from "./locked.ts";
import { DEVICE_MODULE } from "./main-module.ts";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, extname, join, resolve } from "node:path";
import type { Plugin } from "rollup";

const MAIN = "\0main";
const SECRETS = "\0secrets";

/** What an import may leave out. */
const ENDINGS = ["", ".ts", ".js", "/index.ts", "/index.js"];

export interface Bundle {
  readonly code: string;
  /** The modules of the SDK, and the native modules, that it imports. */
  readonly imports: readonly string[];
}

function sourceOf(specifier: string): string | undefined {
  const [name, entry = ""] = specifier.split("/");
  if (name !== "cinderwire") return undefined;
  const files = ["src", "hosts"].map((top) => join(PACKAGE_ROOT, top, entry, "index.ts"));
  return files.find((file) => existsSync(file));
}

function fileAt(path: string): string | undefined {
  const files = [...ENDINGS.map((ending) => path + ending), path.replace(/\.js$/, ".ts")];
  return files.find((file) => extname(file) !== "" && existsSync(file));
}

/** Any warning was given when the device was loaded. */
function sourceText(path: string): string {
  const isUsers = !isOwn(path) && !isOfPackage(path);
  return isUsers ? importedText(path, () => undefined) : readFileSync(path, "utf8");
}

function secretsModule(): string {
  const values = JSON.stringify([...secretsInUse]);
  return `export function secret(name) { return new Map(${values}).get(name); }`;
}

/** Firmware is made from the package's sources, which shake out finer than its built modules. */
function modules(device: LoadedDevice, main: string): Plugin {
  const devicePath = resolve(device.path);
  const made = new Map([
    [MAIN, main],
    [SECRETS, secretsModule()],
    [devicePath, device.code],
  ]);
  return {
    name: "firmware-modules",
    resolveId(specifier, importer = "") {
      if (specifier === MAIN) return MAIN;
      if (specifier === DEVICE_MODULE) return devicePath;
      if (specifier === "cinderwire/secrets") return SECRETS;
      if (specifier.endsWith("/browser/packed.js")) return join(PACKAGE_ROOT, "dist", "page.js");
      if (specifier.startsWith(".")) return fileAt(resolve(dirname(importer), specifier));
      const isAdapter = importer.startsWith(join(PACKAGE_ROOT, "hosts", "xs"));
      return (
        sourceOf(specifier) ?? (isAdapter ? false : createRequire(importer).resolve(specifier))
      );
    },
    async load(id) {
      const { transform } = await import("esbuild");
      const source = made.get(id) ?? sourceText(id);
      const loader = extname(id) === ".json" && !made.has(id) ? "json" : "ts";
      const tsconfigRaw = { compilerOptions: { useDefineForClassFields: false } };
      return (
        await transform(source, {
          loader,
          format: loader === "json" ? "esm" : undefined,
          target: "es2022",
          tsconfigRaw,
        })
      ).code;
    },
  };
}

/** Joins a device, and what it uses of the package, into one module that XS can preload. */
export async function bundleFirmware(device: LoadedDevice, main: string): Promise<Bundle> {
  // Rollup, because esbuild turns constants into variables, for each of which XS spends RAM.
  const { rollup } = await import("rollup");
  const build = await rollup({
    input: MAIN,
    plugins: [nativeKernels, lockedUnlessListed(device.definition), modules(device, main)],
    treeshake: { moduleSideEffects: (id, external) => !external && !isOwn(id) },
    logLevel: "silent",
  });
  const { output } = await build.generate({ generatedCode: "es2015" });
  const [{ code, imports }] = output;
  const inlined = await inlineConstants(code);
  return { code: await withArrowFunctions(await withStartDetached(inlined)), imports };
}

function isOwn(id: string): boolean {
  return ["src", "hosts", "dist"].some((top) => id.startsWith(join(PACKAGE_ROOT, top)));
}
