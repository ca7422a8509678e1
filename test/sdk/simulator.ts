import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, mkdtemp, readdir, rm, writeFile } from "node:fs/promises";
import { networkInterfaces, tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { rollup } from "rollup";
import { fromRoot, packageSources, typescript } from "../../tools/setup/sources.mjs";

const SDK = process.env.MODDABLE ?? "";

/** For `describe.skipIf`. The suite's name should say "needs the Moddable SDK". */
export const noSdk = SDK === "";

const env = { ...process.env, PATH: `${SDK}/build/bin/lin/release:${process.env.PATH}` };

export async function sdkTool(tool, args, options = {}) {
  const all = { env, maxBuffer: 1 << 26, ...options };
  const { stdout, stderr } = await promisify(execFile)(tool, args, all).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout.slice(-3000)}`);
  });
  return stdout + stderr;
}

export const temporaryFolder = () => mkdtemp(join(tmpdir(), "cinderwire-sdk-"));

/** Writes a Moddable project around a firmware entry point, and returns its manifest's path. */
export async function projectFor(entry, manifest: any = {}) {
  const folder = await temporaryFolder();
  const bundle = await rollup({
    input: fromRoot(entry),
    external: (id) => !/^(\.|\/|cinderwire(\/|$))/.test(id),
    treeshake: { moduleSideEffects: false },
    plugins: [packageSources, typescript],
  });
  await bundle.write({ file: join(folder, "main.js") });
  const base = ["$(MODDABLE)/examples/manifest_base.json", "$(MODDABLE)/modules/io/manifest.json"];
  const whole = {
    ...manifest,
    include: [...base, ...(manifest.include ?? [])],
    modules: { ...manifest.modules, main: "./main" },
    preload: [...(manifest.preload ?? []), "main"],
  };
  await writeFile(join(folder, "manifest.json"), JSON.stringify(whole));
  return join(folder, "manifest.json");
}

/** Builds for the simulator. `config` holds `key=value` pairs for `mc/config`. */
export async function buildForSimulator(manifest, config: string[] = []) {
  const out = await temporaryFolder();
  const args = ["-d", "-m", "-p", "lin", "-t", "build", "-o", out, manifest, ...config];
  const log = await sdkTool("mcconfig", args, { env: { ...env, MAKEFLAGS: "-j2" } });
  const library = join(out, "bin/lin/mc/debug", basename(dirname(manifest)), "mc.so");
  return { out, log, library };
}

function requireIsolation() {
  const outside = Object.values(networkInterfaces())
    .flat()
    .filter((each) => !each!.internal);
  if (outside.length === 0 || process.env.CINDERWIRE_IN_NAMESPACE) return;
  throw new Error("The simulator listens on every interface. Run this with npm run test:sdk.");
}

/** Builds a manifest and runs it in the SDK's simulator. `output()` gives what it has traced. */
export async function startSimulator(manifest, config: string[] = []) {
  requireIsolation();
  const { out, log, library } = await buildForSimulator(manifest, config);
  await mkdir(join(out, ".config/tech.moddable.mcsim"), { recursive: true });
  const child = spawn("xvfb-run", ["-a", "stdbuf", "-oL", "mcsim", library], {
    env: { ...env, HOME: out, NO_AT_BRIDGE: "1" },
    detached: true,
  });
  let text = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (more) => (text += more));
  const ended = once(child, "exit");
  const stop = async () => {
    if (child.exitCode === null) process.kill(-child.pid!, "SIGTERM");
    await ended;
    await rm(out, { recursive: true, force: true });
  };
  return { log, output: () => text, stop, files: () => readdir(out, { recursive: true }) };
}
