// Runs a command in a network namespace of its own, which has only loopback. The Moddable simulator
// listens on every interface and the emulated chip sends multicast, so both must run in one.
// Without the SDK their tests only skip.

import { spawnSync } from "node:child_process";

const command = process.argv.slice(2);
const isolated = [
  ...["unshare", "--net", ...(process.getuid?.() === 0 ? [] : ["--map-root-user"])],
  ...["sh", "-c", 'ip link set lo up && exec "$@"', "sh", ...command],
];
const [program, ...rest] = process.env.MODDABLE ? isolated : command;
const { status, error } = spawnSync(program, rest, {
  stdio: "inherit",
  env: { ...process.env, CINDERWIRE_IN_NAMESPACE: "1" },
  shell: process.platform === "win32",
});
if (error) console.error(`${program} cannot run (${error.code}). These tests need Linux.`);
process.exitCode = status ?? 1;
