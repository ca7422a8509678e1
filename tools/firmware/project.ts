import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT, packageVersion } from "../cli/package-root.ts";
import type { Board, Hardware, Heap } from "./boards.ts";
import type { Budget } from "./budget.ts";
import type { Bundle } from "./bundle.ts";
import { layoutOf, sdkconfigOf } from "./idf-settings.ts";
import { manifestsFor, SDK_BASE } from "./manifests.mjs";

const XS_HOST = join(PACKAGE_ROOT, "hosts", "xs");

/** Marks a folder as one that may be written over. It also keeps the secrets in it out of Git. */
const IGNORE_FILE = ".gitignore";
const IGNORE_TEXT = "# Written by cinderwire build. main.js can hold secrets.\n*\n";

const SIMULATOR_AUDIO = "$(MODDABLE)/modules/io/audioin/manifest.json";

/** For ESP-IDF's component manager, which downloads it. */
const ONE_WIRE_DEPENDENCY = 'dependencies:\n  espressif/onewire_bus: "^1.1.1"\n';

function requireOwnFolder(folder: string): void {
  if (!existsSync(folder) || readdirSync(folder).length === 0) return;
  const marker = join(folder, IGNORE_FILE);
  if (existsSync(marker) && readFileSync(marker, "utf8") === IGNORE_TEXT) return;
  throw new Error(`${folder} holds files that no build has made. Give --out an empty folder.`);
}

/** A file that keeps its date is not compiled again. */
function writeIfChanged(path: string, text: string): void {
  if (!existsSync(path) || readFileSync(path, "utf8") !== text) writeFileSync(path, text);
}

function copySources(name: string, folder: string): void {
  const files = readdirSync(join(XS_HOST, name), { recursive: true, withFileTypes: true });
  for (const file of files.filter((each) => each.isFile())) {
    const source = join(file.parentPath, file.name);
    const target = join(folder, source.slice(XS_HOST.length));
    if (!existsSync(target) || !readFileSync(source).equals(readFileSync(target))) {
      cpSync(source, target);
    }
  }
}

/** These reach C as `MODDEF_...`. A leading `#` makes a string. */
function definesOf(name: string, { ethernet, audio }: Hardware, budget: Budget): object {
  const { connections, stackBytes, storageBytes, queueLength } = budget;
  return {
    cinderwire: { board: `#${name}`, connections, stackBytes, storageBytes },
    task: { queueLength },
    // A page of flash. With the SDK's 16 bytes, a small upload takes hundreds of operations.
    file: { lfs: { cache_size: 256 } },
    audioIn: { i2s: { bck_pin: audio.clock, lr_pin: audio.word, dataIn: audio.data } },
    ethernet: ethernet && {
      internal: {
        phy: { address: ethernet.address, reset: ethernet.reset },
        mac: { mdc: ethernet.mdc, mdio: ethernet.mdio, clockOut: ethernet.clockOut },
      },
    },
  };
}

function writeIdfProject(folder: string, hardware: Hardware, budget: Budget, bundle: Bundle): void {
  const idf = join(folder, "idf");
  copySources("idf", folder);
  writeIfChanged(join(idf, "sdkconfig.defaults"), sdkconfigOf(hardware, budget, packageVersion()));
  writeIfChanged(join(idf, "partitions.csv"), layoutOf(budget).table);
  const dependencies = join(idf, "main", "idf_component.yml");
  const hasBus = bundle.imports.includes("cinderwire:onewire");
  if (hasBus) writeIfChanged(dependencies, ONE_WIRE_DEPENDENCY);
  else rmSync(dependencies, { force: true });
}

/**
 * Writes a project that needs only the SDK and ESP-IDF, and returns the path of its manifest.
 * `budget` is undefined for the simulator.
 */
export function writeProject(
  folder: string,
  bundle: Bundle,
  { name, hardware }: Board,
  budget: Budget | undefined,
  heap: Heap,
): string {
  requireOwnFolder(folder);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, IGNORE_FILE), IGNORE_TEXT);
  copySources("native", folder);

  const isBoard = hardware && budget;
  if (isBoard) writeIdfProject(folder, hardware, budget, bundle);
  const simulatorAudio = bundle.imports.includes("cinderwire:audio") ? [SIMULATOR_AUDIO] : [];
  const base = isBoard ? ["./idf/manifest.json"] : [...SDK_BASE, ...simulatorAudio];
  const imports = bundle.imports.map((each) =>
    isBoard && each === "crypt" ? "cinderwire:digest" : each,
  );
  const manifest = {
    include: [...base, ...manifestsFor(imports)],
    modules: { main: "./main" },
    preload: ["main"],
    config: {},
    defines: isBoard && definesOf(name, hardware, budget),
    creation: {
      static: 0,
      chunk: { initial: heap.chunkBytes, incremental: 0 },
      heap: { initial: heap.slots, incremental: 0 },
      stack: heap.stackSlots,
    },
  };
  writeIfChanged(join(folder, "main.js"), bundle.code);
  writeIfChanged(join(folder, "manifest.json"), `${JSON.stringify(manifest, undefined, 2)}\n`);
  return join(folder, "manifest.json");
}
