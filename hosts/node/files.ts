import * as fs from "node:fs";
import { join, resolve } from "node:path";
import type { FileEntry, Files, Folder, OpenFile } from "../../src/ports/files.ts";

function openFile(path: string, flags: "r" | "wx"): OpenFile {
  const file = fs.openSync(path, flags);
  return {
    read: (target, position) => fs.readSync(file, target, 0, target.length, position),
    append: (source) => fs.writeFileSync(file, source),
    close: () => fs.closeSync(file),
  };
}

class NodeFolder implements Folder {
  constructor(private readonly root: string) {
    fs.mkdirSync(root, { recursive: true });
  }

  *list(path: readonly string[]): Iterable<FileEntry> {
    for (const name of fs.readdirSync(this.locate(path)).sort()) {
      const status = fs.lstatSync(join(this.root, ...path, name), { throwIfNoEntry: false });
      if (status?.isFile()) yield { name, size: status.size };
      else if (status?.isDirectory()) yield { name, size: undefined };
    }
  }

  open(path: readonly string[]): OpenFile {
    return openFile(this.locate(path), "r");
  }

  create(path: readonly string[]): OpenFile {
    return openFile(this.locate(path), "wx");
  }

  makeDirectory(path: readonly string[]): void {
    fs.mkdirSync(this.locate(path), { recursive: true });
  }

  rename(from: readonly string[], to: readonly string[]): void {
    fs.renameSync(this.locate(from), this.locate(to));
  }

  remove(path: readonly string[]): void {
    const target = this.locate(path);
    if (fs.lstatSync(target).isDirectory()) fs.rmdirSync(target);
    else fs.unlinkSync(target);
  }

  /** A link could lead anywhere, so no path may pass through one. */
  private locate(path: readonly string[]): string {
    return path.reduce((parent, name) => {
      const child = join(parent, name);
      if (!fs.lstatSync(child, { throwIfNoEntry: false })?.isSymbolicLink()) return child;
      throw new Error(`${name} is a link, and links are not followed.`);
    }, this.root);
  }
}

/** The computer's files. A relative path starts from `base`. */
export function nodeFiles(base: string): Files {
  return { folder: (path) => new NodeFolder(resolve(base, path)) };
}
