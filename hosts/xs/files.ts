import Modules from "modules";
import { freezeGenerators } from "../../src/bytes/generator.ts";
import type { FileEntry, Files, Folder, OpenFile } from "../../src/ports/files.ts";

interface XsFile {
  read(target: Uint8Array, position: number): number;
  write(source: Uint8Array, position: number): void;
  close(): void;
}

interface XsStatus {
  readonly size: number;
  isFile(): boolean;
  isDirectory(): boolean;
}

interface XsDirectory {
  openFile(options: { path: string; mode: "r" | "w" }): XsFile;
  createDirectory(path: string): boolean;
  scan(path: string): Iterable<string>;
  status(path: string, options: { resolveTarget: false }): XsStatus;
  move(from: string, to: string): void;
  delete(path: string): boolean;
}

class XsOpenFile implements OpenFile {
  private end = 0;

  constructor(private readonly file: XsFile) {}

  read(target: Uint8Array, position: number): number {
    return this.file.read(target, position);
  }

  append(source: Uint8Array): void {
    this.file.write(source, this.end);
    this.end += source.length;
  }

  close(): void {
    this.file.close();
  }
}

function* entriesOf(root: XsDirectory, path: string): Generator<FileEntry> {
  for (const name of root.scan(path)) {
    const status = root.status(`${path}/${name}`, { resolveTarget: false });
    if (status.isFile()) yield { name, size: status.size };
    else if (status.isDirectory()) yield { name, size: undefined };
  }
}

/** All paths start from the root, since the simulator scans an open directory only once. */
class XsFolder implements Folder {
  constructor(
    private readonly root: XsDirectory,
    private readonly top: readonly string[],
  ) {}

  list(path: readonly string[]): Iterable<FileEntry> {
    return entriesOf(this.root, this.locate(path));
  }

  open(path: readonly string[]): OpenFile {
    return new XsOpenFile(this.root.openFile({ path: this.locate(path), mode: "r" }));
  }

  create(path: readonly string[]): OpenFile {
    return new XsOpenFile(this.root.openFile({ path: this.locate(path), mode: "w" }));
  }

  makeDirectory(path: readonly string[]): void {
    const names = [...this.top, ...path];
    names.forEach((_, last) => this.root.createDirectory(names.slice(0, last + 1).join("/")));
  }

  rename(from: readonly string[], to: readonly string[]): void {
    this.root.move(this.locate(from), this.locate(to));
  }

  remove(path: readonly string[]): void {
    this.root.delete(this.locate(path));
  }

  private locate(path: readonly string[]): string {
    return [...this.top, ...path].join("/");
  }
}

/**
 * Files on ECMA-419, which is littlefs on an ESP32. The manifest must include `io/files` and
 * `base/modules` from `$(MODDABLE)/modules`.
 */
export class XsFiles implements Files {
  folder(path: string): Folder {
    // This module opens the storage as it loads, so it cannot be preloaded.
    const root = Modules.importNow("embedded:storage/files") as XsDirectory;
    const folder = new XsFolder(root, path.split("/"));
    folder.makeDirectory([]);
    return folder;
  }
}

freezeGenerators(entriesOf);
