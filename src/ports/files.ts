export interface FileEntry {
  readonly name: string;
  /** Undefined for a directory. */
  readonly size: number | undefined;
}

export interface OpenFile {
  /** Fills `target` from `position` on, and returns how many bytes there were. */
  read(target: Uint8Array, position: number): number;
  /** Adds all of `source` at the end. */
  append(source: Uint8Array): void;
  close(): void;
}

/**
 * A directory and all below it. A path is a list of names that the caller has checked. Links are
 * never listed. Every method throws if the storage fails.
 */
export interface Folder {
  list(path: readonly string[]): Iterable<FileEntry>;
  open(path: readonly string[]): OpenFile;
  /** Makes a file that does not exist yet. */
  create(path: readonly string[]): OpenFile;
  /** Makes a directory and those that lead to it, unless they exist. */
  makeDirectory(path: readonly string[]): void;
  rename(from: readonly string[], to: readonly string[]): void;
  /** Removes a file or an empty directory. */
  remove(path: readonly string[]): void;
}

export interface Files {
  /** Opens a directory, and makes it if need be. */
  folder(path: string): Folder;
}
