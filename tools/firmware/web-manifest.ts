// What ESP Web Tools needs to flash a board from a browser.

import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, parse } from "node:path";
import { fullVersion } from "../../src/ports/build.ts";
import type { Chip } from "./boards.ts";
import { identityOf, partsOf } from "./image.ts";
import type { Build } from "./toolchain.ts";

export interface WebFirmware {
  /** The name of the device. */
  readonly name: string;
  readonly chip: Chip;
  readonly speaksImprov: boolean;
}

/** From ESP-IDF's `esp32s3` to `ESP32-S3`. */
function familyOf({ target }: Chip): string {
  return target.toUpperCase().replace(/^ESP32(?=.)/, "ESP32-");
}

/** Moddable's manifests and device files are JSON too, and a slip must not cost one of those. */
export function removeWebManifest(file: string): void {
  if (existsSync(file) && !readFileSync(file, "utf8").includes('"chipFamily"')) {
    throw new Error(`${file} is no manifest of ESP Web Tools. Give --manifest another file.`);
  }
  rmSync(file, { force: true });
}

/**
 * Writes the manifest, and beside it each part of the build, whose paths it returns. One merged
 * image would cover the storage, and so lose the settings.
 */
export function writeWebManifest(file: string, build: Build, firmware: WebFirmware): string[] {
  const folder = dirname(file);
  const parts = partsOf(build)
    .sort((left, right) => left.offset - right.offset)
    .map((part) => ({ ...part, name: `${parse(file).name}-0x${part.offset.toString(16)}.bin` }));
  const manifest = {
    // If Improv reports this name and another version, it offers an update that erases nothing.
    name: firmware.name,
    version: fullVersion(identityOf(readFileSync(build.application))),
    // Otherwise it would erase any other board without asking.
    new_install_prompt_erase: true,
    ...(!firmware.speaksImprov && { new_install_improv_wait_time: 0 }),
    builds: [
      {
        chipFamily: familyOf(firmware.chip),
        parts: parts.map(({ name, offset }) => ({ path: encodeURIComponent(name), offset })),
      },
    ],
  };
  mkdirSync(folder, { recursive: true });
  for (const { name, bytes } of parts) writeFileSync(join(folder, name), bytes);
  writeFileSync(file, `${JSON.stringify(manifest, undefined, 2)}\n`);
  return parts.map(({ name }) => join(folder, name));
}
