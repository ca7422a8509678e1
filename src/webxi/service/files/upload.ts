import type { Folder, OpenFile } from "../../../ports/files.ts";
import type { HttpReply } from "../../../ports/http.ts";
import { NodeChange } from "../../codec/format.ts";
import { Code, refuse } from "../rest/refusal.ts";
import { jsonReply } from "../rest/reply.ts";
import { findNamed, type Upload } from "../rest/resource.ts";
import type { Site } from "../site.ts";
import { type FilePath, MAX_ENTRIES, survey } from "./contents.ts";
import { requireFileName, uniqueName } from "./names.ts";

const UNFINISHED = ".upload";
const MAX_DEPTH = 6;

/** A directory of the host as WebXi serves it. */
export interface Share {
  readonly folder: Folder;
  /** Its path in the REST tree. */
  readonly uri: string;
  readonly readable: boolean;
  readonly writable: boolean;
  readonly maxBytes: number;
}

/** Writes a POST to a hidden file as it arrives, and gives the file its name once it is whole. */
export class FileUpload implements Upload {
  private readonly file: OpenFile;
  private room: number;
  private closed = false;

  constructor(
    private readonly site: Site,
    private readonly share: Share,
    private readonly directory: FilePath,
    private readonly name: string,
    size: number | undefined,
  ) {
    const { folder } = share;
    [...directory, name].forEach(requireFileName);
    if (directory.length > MAX_DEPTH) refuse(Code.badRequest, "The path is too deep.");
    if (site.uploading) refuse(Code.unavailable, "Another upload is under way. Try again.");
    const found = survey(folder, []);
    if (!found || found.paths.length + directory.length >= MAX_ENTRIES) {
      refuse(Code.contentTooLarge, `The directory holds up to ${MAX_ENTRIES} entries.`);
    }
    this.room = found.sizes.reduce((room: number, used = 0) => room - used, share.maxBytes);
    this.requireRoom(size ?? 0);

    // A power cut can have left one behind.
    if (findNamed(folder.list([]), UNFINISHED)) folder.remove([UNFINISHED]);
    this.file = folder.create([UNFINISHED]);
    site.uploading = true;
  }

  write(bytes: Uint8Array, start: number, end: number): void {
    this.requireRoom(end - start);
    this.room -= end - start;
    this.file.append(bytes.subarray(start, end));
  }

  finish(): HttpReply {
    const { folder, uri } = this.share;
    this.close();
    const directory = this.makeDirectory();
    const taken = Array.from(folder.list(directory), (entry) => entry.name);
    const path = [...directory, uniqueName(this.name, taken)];
    folder.rename([UNFINISHED], path);
    this.site.changed([uri, ...path].join("/"), NodeChange.created);
    return jsonReply(Code.created, { URI: [[uri, ...path.map(encodeURIComponent)].join("/")] });
  }

  abort(): void {
    this.close();
    this.share.folder.remove([UNFINISHED]);
  }

  private close(): void {
    if (this.closed) return;
    this.closed = true;
    this.site.uploading = false;
    this.file.close();
  }

  /** Returns the path as the directories that exist spell it. */
  private makeDirectory(): FilePath {
    const { folder } = this.share;
    const path: string[] = [];
    for (const name of this.directory) {
      const entry = findNamed(folder.list(path), name);
      if (entry?.size !== undefined) refuse(Code.conflict, "A file has the directory's name.");
      path.push(entry?.name ?? name);
      if (!entry) folder.makeDirectory(path);
    }
    return path;
  }

  private requireRoom(size: number): void {
    if (size <= this.room) return;
    const { maxBytes } = this.share;
    refuse(Code.contentTooLarge, `The directory holds up to ${maxBytes} bytes. Delete some files.`);
  }
}
