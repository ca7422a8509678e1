import { existsSync, statSync } from "node:fs";
import { dirname, extname, join } from "node:path";
import { readSecretsFrom } from "../../hosts/secrets/secrets.ts";
import type { DeviceDefinition } from "../../src/device/define-device.ts";
import { DefinitionError } from "../../src/device/definition/element.ts";
import { PACKAGE_ROOT } from "../cli/package-root.ts";
import { printWarning } from "../cli/terminal.ts";
import type { FirmwareOptions } from "../firmware/options.ts";
import { readText } from "../text-file.ts";
import { CompiledModule } from "./compiled-module.ts";
import { JsonDevice } from "./json.ts";

export const DEMO = join(PACKAGE_ROOT, "examples", "studio", "device.ts");

/** What a folder may call its device. */
const DEVICE_NAMES = ["device.ts", "device.js", "device.json"];

export interface LoadedDevice {
  readonly path: string;
  /** Its module, in TypeScript or JavaScript. */
  readonly code: string;
  readonly compiled: CompiledModule;
  readonly definition: DeviceDefinition;
  readonly firmware: FirmwareOptions;
}

interface DeviceModule {
  readonly default?: Partial<DeviceDefinition>;
  readonly firmware?: FirmwareOptions;
}

/** A mistake in a definition is thrown by `defineDevice`, but quotes the text that is wrong. */
function locate(cause: unknown, compiled: CompiledModule): Error {
  const message = cause instanceof Error ? cause.message : String(cause);
  const quoted = cause instanceof DefinitionError ? /"(.+?)"/.exec(message)?.[1] : undefined;
  const { code } = compiled;
  const forms = quoted === undefined ? [] : [`"${quoted}"`, `${quoted}:`];
  const only = forms.find((form) => code.split(form).length === 2);
  const origin = only ? compiled.placeAt(code.indexOf(only)) : compiled.originOf(cause);
  return new Error(`${origin ?? compiled.path}: ${message}`, { cause });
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

  readSecretsFrom(dirname(path), printWarning);
  const text = readText(path);
  const json = /^\.[cm]?[jt]s$/i.test(extname(path)) ? undefined : new JsonDevice(path, text);
  const code = json?.code ?? text;
  const compiled = await CompiledModule.from(path, code);
  const module = (await compiled.import().catch((error: Error) => {
    throw json ? json.locate(error) : locate(error, compiled);
  })) as DeviceModule;
  if (!module.default?.model) {
    throw new Error(`${path} exports no device. End it with: export default defineDevice({ ... })`);
  }
  const definition = module.default as DeviceDefinition;
  return { path, code, compiled, definition, firmware: module.firmware ?? {} };
}
