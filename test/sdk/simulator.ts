import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { networkInterfaces, tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { rollup } from "rollup";
import { expect, vi } from "vitest";
import { nativeKernels } from "../../tools/firmware/kernels.mjs";
import { packedPage } from "../../tools/setup/page.mjs";
import { fromRoot, packageSources, typescript } from "../../tools/setup/sources.mjs";
import { startDebugger } from "./debugger.ts";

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
    plugins: [nativeKernels, packageSources, packedPage, typescript],
  });
  await bundle.write({ file: join(folder, "main.js"), generatedCode: "es2015" });
  const base = ["$(MODDABLE)/examples/manifest_base.json", "$(MODDABLE)/modules/io/manifest.json"];
  const native = ["kernels", "udp"].map((name) =>
    fromRoot(`hosts/xs/native/${name}/manifest.json`),
  );
  const whole = {
    ...manifest,
    include: [...base, ...native, ...(manifest.include ?? [])],
    modules: { ...manifest.modules, main: "./main" },
    preload: [...(manifest.preload ?? []), "main"],
  };
  await writeFile(join(folder, "manifest.json"), JSON.stringify(whole));
  return join(folder, "manifest.json");
}

/** Builds for the simulator. `config` holds `key=value` pairs for `mc/config`. */
async function buildForSimulator(manifest, config: string[]) {
  // The engine's own objects stay here from one build to the next.
  const out = fromRoot("node_modules/.cache/cinderwire-sdk");
  const own = ["bin", "tmp"].map((top) =>
    join(out, top, "lin/mc/debug", basename(dirname(manifest))),
  );
  const remove = () => Promise.all(own.map((path) => rm(path, { recursive: true, force: true })));
  await remove();
  await mkdir(join(out, ".config/tech.moddable.mcsim"), { recursive: true });
  const args = ["-d", "-m", "-p", "lin", "-t", "build", "-o", out, manifest, ...config];
  const log = await sdkTool("mcconfig", args, { env: { ...env, MAKEFLAGS: "-j2" } });
  return { out, log, library: join(own[0], "mc.so"), remove };
}

/** Refuses to go on in the computer's own network namespace, which has other interfaces. */
function requireIsolation() {
  const all = Object.values(networkInterfaces()).flat();
  if (process.env.CINDERWIRE_IN_NAMESPACE || all.every((each) => each!.internal)) return;
  throw new Error("The simulator listens on every interface. Run this with npm run test:sdk.");
}

/**
 * Builds a manifest and runs it in the SDK's simulator. `seen.text` is what it has traced, and
 * `seen.samples` has the engine's readings, one set a second.
 */
export async function startSimulator(manifest, config: string[] = []) {
  requireIsolation();
  const { out, log, library, remove } = await buildForSimulator(manifest, config);
  const { seen, port, close } = await startDebugger();
  const child = spawn("xvfb-run", ["-a", "mcsim", library], {
    env: { ...env, HOME: out, NO_AT_BRIDGE: "1", XSBUG_HOST: "127.0.0.1", XSBUG_PORT: `${port}` },
    detached: true,
    stdio: "ignore",
  });
  const ended = once(child, "exit");
  const stop = async () => {
    if (child.exitCode === null) process.kill(-child.pid!, "SIGTERM");
    await ended;
    close();
    await remove();
  };
  try {
    await vi.waitFor(() => expect(seen.samples, seen.text).not.toEqual([]), { timeout: 30_000 });
  } catch (error) {
    await stop();
    throw error;
  }
  // The SDK's stand-in for Wi-Fi has warnings of its own.
  return { warnings: log.match(/### warning: (?!wifi).*/g) ?? [], seen, stop };
}
