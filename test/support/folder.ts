import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

/** A folder that lasts as long as the test file. `write` returns the path of what it wrote. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "cinderwire-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  const write = (name, contents) => (
    writeFileSync(join(folder, name), contents),
    join(folder, name)
  );
  return { folder, write };
}
