import { freezeGenerators } from "../../../bytes/generator.ts";
import type { FileEntry, Folder } from "../../../ports/files.ts";
import type { HttpReply } from "../../../ports/http.ts";
import { ARCHIVE_HEAD_BYTES, archiveEntry, archiveEntryBytes } from "../../codec/archive.ts";
import { archiveHead } from "../../codec/archive.ts";
import { Code, refuse } from "../rest/refusal.ts";
import { downloadReply } from "../rest/reply.ts";

export type FilePath = readonly string[];

/** Files and directories under one served directory, for an archive or an upload. */
export const MAX_ENTRIES = 128;
const PIECE_BYTES = 1024;

/** Two flat lists, since on XS an object for each entry would take a quarter of the heap. */
export interface Listing {
  /** With `/` between the names. */
  readonly paths: string[];
  /** Undefined for a directory. */
  readonly sizes: (number | undefined)[];
}

/** Names that begin with a dot are hidden, as is an upload until it is whole. */
export function* visibleEntries(folder: Folder, path: FilePath): Generator<FileEntry> {
  for (const entry of folder.list(path)) if (!entry.name.startsWith(".")) yield entry;
}

/** All that lies under `top`, or undefined if that is more than `MAX_ENTRIES`. */
export function survey(folder: Folder, top: FilePath): Listing | undefined {
  const { paths, sizes }: Listing = { paths: [], sizes: [] };
  for (let index = -1; index < paths.length; index++) {
    if (index >= 0 && sizes[index] !== undefined) continue;
    const above = index < 0 ? [] : paths[index].split("/");
    for (const { name, size } of visibleEntries(folder, [...top, ...above])) {
      if (paths.length === MAX_ENTRIES) return undefined;
      paths.push([...above, name].join("/"));
      sizes.push(size);
    }
  }
  return { paths, sizes };
}

/** Exactly the `size` bytes that the reply has promised, even if the file has grown. */
function* piecesOf(folder: Folder, path: FilePath, size: number): Generator<Uint8Array> {
  const file = folder.open(path);
  try {
    const piece = new Uint8Array(Math.min(PIECE_BYTES, size));
    for (let position = 0; position < size;) {
      const count = file.read(piece.subarray(0, size - position), position);
      if (count === 0) throw new Error("A file shrank while it was being read.");
      position += count;
      yield piece.subarray(0, count);
    }
  } finally {
    file.close();
  }
}

export function fileReply(folder: Folder, path: FilePath, size: number): HttpReply {
  return downloadReply(size, piecesOf(folder, path, size));
}

/** The reply to GetArchive (§7.2.2). */
export function archiveReply(folder: Folder, top: FilePath): HttpReply {
  const found =
    survey(folder, top) ??
    refuse(Code.forbidden, `An archive holds up to ${MAX_ENTRIES} entries. Take a subdirectory.`);
  const paths = found.paths.filter((_, index) => found.sizes[index] !== undefined);
  const sizes = found.sizes.filter((size) => size !== undefined);
  const start = paths.reduce<number>(
    (sum, path) => sum + archiveEntryBytes(path),
    ARCHIVE_HEAD_BYTES,
  );
  function* pieces(): Generator<Uint8Array> {
    yield archiveHead(paths.length);
    for (let index = 0, offset = start; index < paths.length; offset += sizes[index++]) {
      yield archiveEntry(paths[index], offset, sizes[index]);
    }
    for (let index = 0; index < paths.length; index++) {
      yield* piecesOf(folder, [...top, ...paths[index].split("/")], sizes[index]);
    }
  }
  const total = sizes.reduce((sum, size) => sum + size, start);
  return downloadReply(total, pieces());
}

freezeGenerators(visibleEntries, piecesOf);
