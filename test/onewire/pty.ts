import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { vi } from "vitest";

/** Two pseudo-terminals that socat joins like a cable, in a folder of their own. */
export async function ptyPair() {
  const folder = mkdtempSync(join(tmpdir(), "cinderwire-pty-"));
  const [near, far] = ["near", "far"].map((name) => join(folder, name));
  const socat = spawn(
    "socat",
    [near, far].map((link) => `pty,raw,echo=0,link=${link}`),
  );
  await once(socat, "spawn");
  const ended = once(socat, "exit");
  await vi.waitUntil(() => existsSync(near) && existsSync(far), 10_000);
  const close = async () => {
    socat.kill();
    await ended;
    rmSync(folder, { recursive: true, force: true });
  };
  return { folder, near, far, close };
}
