import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, vi } from "vitest";

/** Two pseudo-terminals joined by socat, as a cable that can be pulled and plugged in again. */
export async function ptyCable() {
  const folder = mkdtempSync(join(tmpdir(), "cinderwire-pty-"));
  const ends = [join(folder, "near"), join(folder, "far")];
  let socat;
  const plug = async () => {
    socat = spawn(
      "socat",
      ends.map((path) => `pty,raw,echo=0,link=${path}`),
    );
    await vi.waitFor(() => expect(ends.every(existsSync)).toBe(true), { timeout: 10_000 });
  };
  const unplug = async () => socat.kill() && (await once(socat, "exit"));
  await plug();
  const close = async () => (await unplug(), rmSync(folder, { recursive: true }));
  return { near: ends[0], far: ends[1], plug, unplug, close };
}
