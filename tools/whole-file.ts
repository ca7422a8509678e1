import { lstat, rename, rm, writeFile } from "node:fs/promises";
import { fileError } from "../hosts/node/file-error.ts";

/** An earlier file of that name is kept unless the new one is written whole. */
export async function writeWhole(path: string, contents: string | Uint8Array): Promise<void> {
  const draft = `${path}.${process.pid}.tmp`;
  const earlier = await lstat(path).catch(() => undefined);
  try {
    // A link, a pipe or a device such as /dev/stdout must not be replaced.
    if (earlier && !earlier.isFile()) return await writeFile(path, contents);
    await writeFile(draft, contents);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw fileError(path, "written", error);
  }
}
