import * as files from "node:fs";
import { join } from "node:path";
import { checkKey, type Store } from "../../src/ports/store.ts";

function flushed(path: string, flags: string, change?: (descriptor: number) => void): void {
  const descriptor = files.openSync(path, flags, 0o600);
  try {
    change?.(descriptor);
    files.fsyncSync(descriptor);
  } finally {
    files.closeSync(descriptor);
  }
}

/** A store with one file for each key, in a folder that is made at the first write. */
export class FileStore implements Store {
  constructor(private readonly folder: string) {}

  read(key: string): Uint8Array | undefined {
    try {
      return new Uint8Array(files.readFileSync(this.pathOf(key)));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
      throw error;
    }
  }

  write(key: string, record: Uint8Array): void {
    const path = this.pathOf(key);
    const draft = `${path}.new`;
    files.mkdirSync(this.folder, { recursive: true });
    flushed(draft, "w", (descriptor) => files.writeFileSync(descriptor, record));
    files.renameSync(draft, path);
    // A rename lasts only once its folder is flushed. Windows cannot open a folder.
    if (process.platform !== "win32") flushed(this.folder, "r");
  }

  remove(key: string): void {
    files.rmSync(this.pathOf(key), { force: true });
  }

  private pathOf(key: string): string {
    checkKey(key);
    return join(this.folder, `${key}.bin`);
  }
}
