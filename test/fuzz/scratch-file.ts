import { closeSync, ftruncateSync, mkdtempSync, openSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** One file that holds each input in turn. */
export function scratchFile() {
  const folder = mkdtempSync(join(tmpdir(), "cinderwire-"));
  const path = join(folder, "input");
  const file = openSync(path, "w");
  return {
    holding(bytes: Uint8Array): string {
      ftruncateSync(file, writeSync(file, bytes, 0, bytes.length, 0));
      return path;
    },
    close() {
      closeSync(file);
      rmSync(folder, { recursive: true });
    },
  };
}
