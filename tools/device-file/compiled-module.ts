// A device's module with all that it imports, as Node runs it, and the way back to its sources.

import { mkdtemp, readFile, realpath, rm } from "node:fs/promises";
import { SourceMap, type SourceMapPayload } from "node:module";
import { tmpdir } from "node:os";
import { basename, dirname, join, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { BuildFailure, Loader, Plugin } from "esbuild";
import { entryPointFile } from "../cli/package-root.ts";
import { importedText, isOfPackage } from "./imported-text.ts";

const OUTPUT = "device.mjs";
const STACK_FRAME = /device\.mjs:(\d+):(\d+)/g;

/** A device shares this program's copy of the package, and so needs none installed beside it. */
const ownPackage: Plugin = {
  name: "own-package",
  setup(build) {
    build.onResolve({ filter: /^cinderwire(\/|$)/ }, ({ path }) => {
      const file = entryPointFile(path);
      return file ? { path: pathToFileURL(file).href, external: true } : undefined;
    });
  },
};

const userFiles: Plugin = {
  name: "user-files",
  setup(build) {
    build.onLoad({ filter: /\.([cm]?[jt]s|json)$/ }, ({ path }) => {
      if (isOfPackage(path)) return undefined;
      const loader = /(json|js|ts)$/.exec(path)?.[0] as Loader;
      return { contents: importedText(path), loader };
    });
  },
};

/** A file as the user would name it, given how they named the device's. */
function shown(file: string, devicePath: string): string {
  const folder = dirname(devicePath);
  return join(folder, relative(folder, file));
}

function describeFailure(cause: BuildFailure, path: string): Error {
  const first = (cause as Partial<BuildFailure>).errors?.at(0);
  if (first?.detail instanceof Error) return first.detail;
  if (!first?.location) return cause;
  const { file, line, column, lineText } = first.location;
  // esbuild counts bytes, and editors count characters.
  const before = Buffer.from(lineText).subarray(0, column).toString();
  const remedy = /^Unexpected "[‘’“”„]"/.test(first.text) ? ". Use straight quotes." : "";
  const place = `${shown(file, path)}:${line}:${before.length + 1}`;
  return new Error(`${place}: ${first.text}${remedy}`, { cause });
}

export class CompiledModule {
  private constructor(
    readonly path: string,
    private readonly folder: string,
    /** In which no inner name hides an outer one or a global, since esbuild renames those. */
    readonly code: string,
    private readonly map: SourceMap,
  ) {}

  /** `contents` stands for the file at `path`. The result can be imported once. */
  static async from(path: string, contents: string): Promise<CompiledModule> {
    const { build } = await import("esbuild");
    const folder = await realpath(await mkdtemp(join(tmpdir(), "cinderwire-")));
    const outfile = join(folder, OUTPUT);
    const resolveDir = dirname(resolve(path));
    try {
      await build({
        stdin: { contents, loader: "ts", sourcefile: basename(path), resolveDir },
        outfile,
        bundle: true,
        format: "esm",
        platform: "node",
        target: "node20",
        sourcemap: "external",
        sourcesContent: false,
        plugins: [ownPackage, userFiles],
        logLevel: "silent",
      });
      const map = JSON.parse(await readFile(`${outfile}.map`, "utf8")) as SourceMapPayload;
      return new CompiledModule(path, folder, await readFile(outfile, "utf8"), new SourceMap(map));
    } catch (error) {
      await rm(folder, { recursive: true });
      throw describeFailure(error as BuildFailure, path);
    }
  }

  async import(): Promise<unknown> {
    try {
      return (await import(pathToFileURL(join(this.folder, OUTPUT)).href)) as unknown;
    } finally {
      await rm(this.folder, { recursive: true });
    }
  }

  /** `file:line:column` for an offset in `code`, or the device's file if there is none. */
  placeAt(offset: number): string {
    if (offset < 0) return this.path;
    const lines = this.code.slice(0, offset).split("\n");
    return this.placeOf(lines.length - 1, lines[lines.length - 1].length);
  }

  /** Where the user's own code threw, or called what threw. */
  originOf(thrown: unknown): string | undefined {
    const stack = thrown instanceof Error ? (thrown.stack ?? "") : "";
    return [...stack.matchAll(STACK_FRAME)]
      .map(([, line, column]) => this.placeOf(Number(line) - 1, Number(column) - 1))
      .find((place) => !isOfPackage(place));
  }

  /** Line and column count from 0 here. */
  private placeOf(line: number, column: number): string {
    const entry = this.map.findEntry(line, column);
    if (!("originalSource" in entry)) return this.path;
    const file = resolve(this.folder, decodeURIComponent(entry.originalSource));
    return `${shown(file, this.path)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  }
}
