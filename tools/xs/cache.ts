import { createHash } from "node:crypto";
import * as files from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const CACHE = fileURLToPath(new URL("../../node_modules/.cache/cinderwire-xs", import.meta.url));

/** How long one build may hold the others up before it counts as dead. */
const BUILD_TIMEOUT_MS = 240_000;

/** Making a folder is atomic, so of several test processes one builds and the rest wait. */
function claim(folder: string): boolean {
  const started = files.statSync(folder, { throwIfNoEntry: false })?.birthtimeMs ?? Date.now();
  if (Date.now() - started > BUILD_TIMEOUT_MS) files.rmSync(folder, { recursive: true });
  try {
    files.mkdirSync(folder);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  }
}

/** The folder that `build` has filled, now or on an earlier call with the same `recipe`. */
export async function cached(
  name: string,
  recipe: readonly string[],
  build: (folder: string) => Promise<unknown>,
): Promise<string> {
  const hash = createHash("sha256").update(recipe.join()).digest("hex").slice(0, 16);
  const folder = join(CACHE, `${name}-${hash}`);
  const work = `${folder}.build`;
  files.mkdirSync(CACHE, { recursive: true });

  while (!files.existsSync(folder)) {
    if (!claim(work)) {
      await sleep(200);
      continue;
    }
    try {
      if (files.existsSync(folder)) break;
      await build(work);
      files.renameSync(work, folder);
    } finally {
      files.rmSync(work, { recursive: true, force: true });
    }
  }
  return folder;
}
