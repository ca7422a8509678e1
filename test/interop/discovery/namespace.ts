import { execFile, spawnSync } from "node:child_process";
import { mkdtemp, rm, symlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";

export const ADDRESS = "10.83.0.1";
export const OTHER_ADDRESS = "10.84.0.1";

const NETWORK = [
  "ip link set lo up",
  "ip link add near type veth peer name far",
  `ip address add ${ADDRESS}/24 dev near`,
  `ip address add ${OTHER_ADDRESS}/24 dev far`,
  "ip link set near up",
  "ip link set far up",
  `ip route add default dev near`,
].join(" && ");

/** Under CI the tests run regardless, and fail if they cannot. */
export const lacksNamespaces =
  !process.env.CI && spawnSync("unshare", ["--net", "ip", "link"]).status !== 0;

/** Runs a module in a network of its own, so that its multicast reaches nobody. */
export async function runIsolated(module: URL, ...args: string[]) {
  const folder = await mkdtemp(join(tmpdir(), "cinderwire-dnssd-"));
  const outfile = join(folder, "main.mjs");
  try {
    const modules = fileURLToPath(new URL("../../../node_modules", import.meta.url));
    await symlink(modules, join(folder, "node_modules"));
    await build({
      entryPoints: [fileURLToPath(module)],
      outfile,
      bundle: true,
      format: "esm",
      platform: "node",
      packages: "external",
    });
    const command = ["sh", "-c", `${NETWORK} && exec "$@"`, "sh", process.execPath, outfile];
    const run = promisify(execFile)("unshare", ["--net", ...command, ...args], { timeout: 50_000 });
    return JSON.parse((await run).stdout);
  } finally {
    await rm(folder, { recursive: true });
  }
}
