import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { PACKAGE_ROOT } from "../cli/package-root.ts";
import { type Board, HEAP } from "./boards.ts";
import type { Bundle } from "./bundle.ts";
import { manifestsFor } from "./manifests.mjs";

const XS_HOST = join(PACKAGE_ROOT, "hosts", "xs");

/** Marks a folder as one that may be written over. It also keeps the secrets in it out of Git. */
const IGNORE_FILE = ".gitignore";
const IGNORE_TEXT = "# Written by cinderwire build. main.js can hold secrets.\n*\n";

function requireOwnFolder(folder: string): void {
  if (!existsSync(folder) || readdirSync(folder).length === 0) return;
  const marker = join(folder, IGNORE_FILE);
  if (existsSync(marker) && readFileSync(marker, "utf8") === IGNORE_TEXT) return;
  throw new Error(`${folder} holds files that no build has made. Give --out an empty folder.`);
}

/** Writes a Moddable project that needs only the SDK, and returns the path of its manifest. */
export function writeProject(folder: string, { code, imports }: Bundle, board: Board): string {
  const include = manifestsFor(imports);
  const manifest = {
    include,
    modules: { main: "./main" },
    preload: ["main"],
    // With this the SDK leaves the network alone. It would hold the device back until a link is up.
    config: { ssid: "" },
    // The simulator gets a board's heap, so that what fits there fits on a board.
    creation: board.pins
      ? undefined
      : {
          static: 0,
          chunk: { initial: HEAP.chunkBytes, incremental: 0 },
          heap: { initial: HEAP.slots, incremental: 0 },
          stack: HEAP.stackSlots,
        },
  };
  requireOwnFolder(folder);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, IGNORE_FILE), IGNORE_TEXT);
  rmSync(join(folder, "native"), { recursive: true, force: true });
  for (const path of include.filter((each) => each.startsWith("./")).map(dirname)) {
    cpSync(join(XS_HOST, path), join(folder, path), { recursive: true });
  }
  writeFileSync(join(folder, "main.js"), code);
  writeFileSync(join(folder, "manifest.json"), `${JSON.stringify(manifest, undefined, 2)}\n`);
  return join(folder, "manifest.json");
}
