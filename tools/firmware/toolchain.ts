import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync } from "node:fs";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { type Board, boardNamed } from "./boards.ts";

const GUIDES = "https://github.com/Moddable-OpenSource/moddable/blob/public/documentation";

/** Where the SDK's own tools are, once it has been built. */
function toolFolder(sdk: string): string {
  return join(sdk, "build", "bin", boardNamed("simulator").platform, "release");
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
    if (board.pins && !(idf && existsSync(idf))) {
      const guide = `${GUIDES}/devices/esp32.md`;
      throw new Error(`ESP-IDF is missing. Install 6.0, and run its export script, as in ${guide}`);
    }
    this.path = folders.join(delimiter);
  }

  /** Compiles a project, and puts it on the board or starts it in the simulator. */
  async flash(manifest: string, port: string | undefined): Promise<void> {
    await this.compile(manifest);
    await this.make(manifest, this.board.pins ? ["-t", "deploy"] : [], port);
  }

  /** Compiles a project, and returns the path of its image. */
  async compile(manifest: string): Promise<string> {
    await this.make(manifest, ["-t", "build"]);
    const folder = dirname(resolve(manifest));
    return join(
      folder,
      "out",
      "bin",
      this.board.platform,
      "release",
      basename(folder),
      "xs_esp32.bin",
    );
  }

  private async make(manifest: string, target: string[], port?: string): Promise<void> {
    const cwd = dirname(resolve(manifest));
    mkdirSync(join(cwd, "out"), { recursive: true });
    // All arguments are constant, so Windows can have the shell that a batch file needs.
    const child = spawn("mcconfig", ["-m", "-p", this.board.platform, "-o", "./out", ...target], {
      cwd,
      env: { ...process.env, PATH: this.path, ...(port && { UPLOAD_PORT: port }) },
      stdio: ["inherit", process.stderr, process.stderr],
      shell: process.platform === "win32",
    });
    const [status] = (await once(child, "exit")) as [number | null];
    if (status !== 0) throw new Error("mcconfig failed. Its output above gives the cause.");
  }
}
