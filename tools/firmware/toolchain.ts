import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, rmSync } from "node:fs";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { type Board, boardNamed } from "./boards.ts";

const GUIDES = "https://github.com/Moddable-OpenSource/moddable/blob/public/documentation";

/** Where the SDK's own tools are, once it has been built. */
function toolFolder(sdk: string): string {
  return join(sdk, "build", "bin", boardNamed("simulator").platform, "release");
}

/** How the compilers, the linker, CMake, the SDK's tools and make begin the report of a fault. */
const ERROR_LINES = [
  /\berror:/i,
  /undefined reference|will not fit|overflowed/,
  /^CMake Error/,
  /^### \w*Error/i,
  /: not found|^make.*\*\*\*/,
];

// Ninja repeats the command that failed, with -Werror and the like in it, before its output.
const isError = (line: string): boolean =>
  !line.includes(" -o ") && ERROR_LINES.some((pattern) => pattern.test(line));

/** The first fault in a build's output. CMake gives its cause on the line after. */
export function firstErrorIn(log: string): string {
  const lines = log.split(/\r?\n/).filter((line) => line.trim() !== "");
  const at = lines.findIndex(isError);
  if (at < 0) return lines.at(-1) ?? "it printed nothing";
  return lines.slice(at, at + (lines[at].startsWith("CMake Error") ? 2 : 1)).join(" ");
}

/** What a build for a board has made. */
export interface Build {
  /** The application alone, which is what an update sends. */
  readonly application: string;
  /** ESP-IDF's build folder. */
  readonly idf: string;
}

/** The user's installed Moddable SDK, and the ESP-IDF beneath it. */
export class Toolchain {
  private readonly path: string;

  /** Throws, with the step that is missing, unless it can build for the board. */
  constructor(private readonly board: Board) {
    const { MODDABLE: sdk, IDF_PATH: idf, PATH = "" } = process.env;
    const folders = [...PATH.split(delimiter), ...(sdk ? [toolFolder(sdk)] : [])];
    const names = ["mcconfig", "mcconfig.bat"];
    if (!sdk || !folders.some((folder) => names.some((name) => existsSync(join(folder, name))))) {
      const guide = `${GUIDES}/Moddable%20SDK%20-%20Getting%20Started.md`;
      throw new Error(`The Moddable SDK is missing. Install it, and set MODDABLE, as in ${guide}`);
    }
    if (board.hardware && !(idf && existsSync(idf))) {
      const guide = `${GUIDES}/devices/esp32.md`;
      throw new Error(`ESP-IDF is missing. Install 6.0, and run its export script, as in ${guide}`);
    }
    this.path = folders.join(delimiter);
  }

  /** Compiles a project. If that fails, no image of it is left, neither new nor old. */
  async compile(manifest: string): Promise<Build> {
    const folder = dirname(resolve(manifest));
    const under = (top: string): string =>
      join(folder, "out", top, this.board.platform, "release", basename(folder));
    const build = {
      application: join(under("bin"), "xs_esp32.bin"),
      idf: join(under("tmp"), "idf"),
    };
    const logFile = join(folder, "build.log");
    rmSync(build.application, { force: true });

    const log = openSync(logFile, "w");
    const succeeded = await this.make(folder, ["-t", "build"], log).finally(() => closeSync(log));
    if (succeeded) return build;
    rmSync(join(build.idf, "xs_esp32.bin"), { force: true });
    // Without its stamp, ESP-IDF makes the image again even if the program has not changed.
    rmSync(join(build.idf, ".bin_timestamp"), { force: true });
    const cause = firstErrorIn(readFileSync(logFile, "utf8"));
    throw new Error(`The firmware did not compile: ${cause} (all output is in ${logFile})`);
  }

  /** Puts a compiled project on the board, or starts it in the simulator. */
  async deploy(manifest: string, port: string | undefined): Promise<void> {
    const target = this.board.hardware ? ["-t", "deploy"] : [];
    if (await this.make(dirname(resolve(manifest)), target, process.stderr.fd, port)) return;
    throw new Error("The firmware was not flashed. The output above gives the cause.");
  }

  private async make(
    cwd: string,
    target: string[],
    output: number,
    port?: string,
  ): Promise<boolean> {
    mkdirSync(join(cwd, "out"), { recursive: true });
    // All arguments are constant, so Windows can have the shell that a batch file needs.
    const child = spawn("mcconfig", ["-m", "-p", this.board.platform, "-o", "./out", ...target], {
      cwd,
      env: { ...process.env, PATH: this.path, ...(port && { UPLOAD_PORT: port }) },
      stdio: ["inherit", output, output],
      shell: process.platform === "win32",
    });
    const [status] = (await once(child, "exit")) as [number | null];
    return status === 0;
  }
}
