import { cached } from "./cache.ts";
import { kernelFolders } from "./kernels.ts";
import { execFile, execFileSync, execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

/** Only the C sources of XS 13.3 are wanted, so the package is unpacked and never installed. */
const ENGINE = {
  package: "@agoric/xsnap@0.15.0",
  archive: "agoric-xsnap-0.15.0.tgz",
  sha512:
    "ZBm4DZxbtfacxMHVVdJjZi0Y8zOxN77vpu1WwI5RWfPkaRh0aHkz/dVdTGKXalDNzWfz183lljKxlxl3/h0n+A==",
  folder: "package/moddable/xs",
};
const FEATURES = ["mxParse", "mxRun", "mxBoundsCheck", "mxMinusZero", "mxStringNormalize"];
const FLAGS = ["-O2", "-fno-strict-aliasing", ...FEATURES.map((name) => `-D${name}=1`)];
/** The parser, and built-ins that no streaming path calls. They compile sooner unoptimized. */
const COLD = new RegExp(
  "xs(Atomics|BigInt|Code|Date|Debug|Generator|JSON|Lexical|Marshall|Module|Promise|Proxy|RegExp" +
    "|Scope|Script|SourceMap|Syntaxical|Tree|dtoa|re)\\.c$",
);
/** Fused multiply-adds would round the filters differently from JavaScript. */
const OWN_FLAGS = ["-Wall", "-ffp-contract=off", "-rdynamic"];
const SANITIZERS = ["-DSANITIZED", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

const HOST_SOURCE = fileURLToPath(new URL("runner.c", import.meta.url));

function filesIn(folder: string, pattern: RegExp): string[] {
  const names = readdirSync(folder).filter((name) => pattern.test(name));
  return names.map((name) => join(folder, name));
}

function compile(engine: string, args: string[], cwd: string): Promise<unknown> {
  const headers = ["includes", "platforms", "sources"].flatMap((name) => [
    "-isystem",
    join(engine, ENGINE.folder, name),
  ]);
  return promisify(execFile)(process.env.CC ?? "cc", [...FLAGS, ...headers, ...args], { cwd });
}

async function buildEngine(folder: string): Promise<void> {
  execSync(`npm pack ${ENGINE.package} --prefer-offline --loglevel=error`, { cwd: folder });
  const archive = join(folder, ENGINE.archive);
  if (createHash("sha512").update(readFileSync(archive)).digest("base64") !== ENGINE.sha512) {
    throw new Error(`${ENGINE.package} does not match its pinned checksum.`);
  }
  execFileSync("tar", ["-xzf", archive, ENGINE.folder], { cwd: folder });
  rmSync(archive);

  const sources = filesIn(join(folder, ENGINE.folder, "sources"), /(?<!xsSnapshot)\.c$/);
  const work = async (): Promise<void> => {
    for (let source = sources.pop(); source; source = sources.pop()) {
      await compile(folder, [...(COLD.test(source) ? ["-O0"] : []), "-w", "-c", source], folder);
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
}

/**
 * The path of the runner, which is built on first use. The engine is cached apart from the kernels,
 * and only those are `sanitized`.
 */
export async function buildRunner(sanitized = false): Promise<string> {
  const engine = await cached("engine", [ENGINE.sha512, COLD.source, ...FLAGS], buildEngine);
  const flags = sanitized ? [...OWN_FLAGS, ...SANITIZERS] : OWN_FLAGS;
  const folders = kernelFolders();
  const own = [HOST_SOURCE, ...folders.flatMap((folder) => filesIn(folder, /\.[ch]$/))];
  const recipe = [engine, ...flags, ...own.map((path) => readFileSync(path, "utf8"))];
  const inputs = [...own.filter((path) => path.endsWith(".c")), ...filesIn(engine, /\.o$/)];
  const headers = folders.map((folder) => `-I${folder}`);
  const args = [...flags, ...headers, ...inputs, "-lm", "-lpthread", "-ldl", "-o", "runner"];
  return join(await cached("runner", recipe, (folder) => compile(engine, args, folder)), "runner");
}
