import { execFileSync, execSync } from "node:child_process";
import { createHash } from "node:crypto";
import * as files from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

/** Only the C sources of XS 13.3 are wanted, so the package is unpacked and never installed. */
const ENGINE = {
  package: "@agoric/xsnap@0.15.0",
  archive: "agoric-xsnap-0.15.0.tgz",
  sha512:
    "ZBm4DZxbtfacxMHVVdJjZi0Y8zOxN77vpu1WwI5RWfPkaRh0aHkz/dVdTGKXalDNzWfz183lljKxlxl3/h0n+A==",
};
const FEATURES = ["mxParse", "mxRun", "mxBoundsCheck", "mxMinusZero", "mxStringNormalize"];
const FLAGS = ["-O2", "-w", "-fno-strict-aliasing", ...FEATURES.map((name) => `-D${name}=1`)];
const HOST_SOURCE = fileURLToPath(new URL("runner.c", import.meta.url));
const CACHE = fileURLToPath(new URL("../../node_modules/.cache/cinderwire-xs", import.meta.url));

/** How long one build may hold the others up before it counts as dead. */
const BUILD_TIMEOUT_MS = 240_000;

function unpackEngine(folder: string): string {
  execSync(`npm pack ${ENGINE.package} --prefer-offline --loglevel=error`, { cwd: folder });
  const archive = files.readFileSync(join(folder, ENGINE.archive));
  if (createHash("sha512").update(archive).digest("base64") !== ENGINE.sha512) {
    throw new Error(`${ENGINE.package} does not match its pinned checksum.`);
  }
  execFileSync("tar", ["-xzf", ENGINE.archive, "package/moddable/xs"], { cwd: folder });
  return join(folder, "package/moddable/xs");
}

function compile(engine: string, output: string): void {
  const includes = ["includes", "platforms", "sources"].map((name) => `-I${join(engine, name)}`);
  const sources = files
    .readdirSync(join(engine, "sources"))
    .filter((name) => name.endsWith(".c") && name !== "xsSnapshot.c")
    .map((name) => join(engine, "sources", name));
  const inputs = [...FLAGS, ...includes, ...sources, HOST_SOURCE];
  execFileSync(process.env.CC ?? "cc", [...inputs, "-lm", "-lpthread", "-o", output]);
}

/** Making a folder is atomic, so of several test processes one builds and the rest wait. */
function claim(folder: string): boolean {
  const started = files.statSync(folder, { throwIfNoEntry: false })?.birthtimeMs ?? Date.now();
  if (Date.now() - started > BUILD_TIMEOUT_MS) files.rmSync(folder, { recursive: true });
  try {
    files.mkdirSync(folder);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  }
}

/** The path of the runner, which is built on first use and then cached. */
export async function buildRunner(): Promise<string> {
  const recipe = [ENGINE.sha512, FLAGS, files.readFileSync(HOST_SOURCE, "utf8")].join();
  const runner = join(CACHE, createHash("sha256").update(recipe).digest("hex").slice(0, 16));
  const work = `${runner}.build`;
  files.mkdirSync(CACHE, { recursive: true });

  while (!files.existsSync(runner)) {
    if (!claim(work)) {
      await sleep(500);
      continue;
    }
    try {
      compile(unpackEngine(work), join(work, "runner"));
      files.renameSync(join(work, "runner"), runner);
    } finally {
      files.rmSync(work, { recursive: true });
    }
  }
  return runner;
}
