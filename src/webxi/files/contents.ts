import { freezeGenerators } from "../../bytes/generator.ts";
import type { FileEntry, Folder } from "../../ports/files.ts";
import type { HttpReply } from "../../ports/http.ts";
import { ARCHIVE_HEAD_BYTES, archiveEntry, archiveEntryBytes } from "../codec/archive.ts";
import { archiveHead } from "../codec/archive.ts";
import { Code, refuse } from "../rest/refusal.ts";
import { downloadReply } from "../rest/reply.ts";

export type FilePath = readonly string[];

/** Files and directories under one served directory, for an archive or an upload. */
export const MAX_ENTRIES = 128;
const PIECE_BYTES = 1024;

export interface Found {
  readonly path: FilePath;
  /** Undefined for a directory. */
  readonly size: number | undefined;
}

/** Names that begin with a dot are hidden, as is an upload until it is whole. */
export function* visibleEntries(folder: Folder, path: FilePath): Generator<FileEntry> {
  for (const entry of folder.list(path)) if (!entry.name.startsWith(".")) yield entry;
}

/** All that lies under `top`, or undefined if that is more than `MAX_ENTRIES`. */
export function survey(folder: Folder, top: FilePath): Found[] | undefined {
  const found: Found[] = [{ path: top, size: undefined }];
  for (let index = 0; index < found.length; index++) {
    const { path, size } = found[index];
    for (const entry of size === undefined ? visibleEntries(folder, path) : []) {
      if (found.length > MAX_ENTRIES) return undefined;
      found.push({ path: [...path, entry.name], size: entry.size });
    }
  }
  return found.slice(1);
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
  const files = found.flatMap(({ path, size }) =>
    size === undefined ? [] : [{ path, size, name: path.slice(top.length).join("/") }],
  );
  const start = files.reduce<number>(
    (sum, { name }) => sum + archiveEntryBytes(name),
    ARCHIVE_HEAD_BYTES,
  );
  function* pieces(): Generator<Uint8Array> {
    yield archiveHead(files.length);
    let offset = start;
    for (const { name, size } of files) {
      yield archiveEntry(name, offset, size);
      offset += size;
    }
    for (const { path, size } of files) yield* piecesOf(folder, path, size);
  }
  const total = files.reduce((sum, { size }) => sum + size, start);
  return downloadReply(total, pieces());
}

freezeGenerators(visibleEntries, piecesOf);
