import { freezeGenerators } from "../../../bytes/generator.ts";
import { NodeChange } from "../../codec/format.ts";
import { Flag } from "../../engine/plan/flags.ts";
import { archiveReply, type FilePath, fileReply, visibleEntries } from "../files/contents.ts";
import { FileUpload, type Share } from "../files/upload.ts";
import { Code, refuse } from "../rest/refusal.ts";
import type { Action, Metadata, Resource, Upload } from "../rest/resource.ts";
import type { Target } from "../rest/target.ts";
import type { Site } from "../site.ts";
import { Branch } from "./facts.ts";

const DEFAULT_MAX_BYTES = 2 ** 20;
const DEFAULT_FILE_NAME = "postedfile";

function remove(site: Site, share: Share, path: FilePath): void {
  share.folder.remove(path);
  site.changed([share.uri, ...path].join("/"), NodeChange.deleted);
}

function fileOf(site: Site, share: Share, path: FilePath, size: number): Resource {
  return {
    name: path[path.length - 1],
    flags: Flag.File | (share.writable ? Flag.Delete : Flag.ReadOnly),
    value: () => `File: ${size}`,
    content: () => fileReply(share.folder, path, size),
    remove: share.writable ? () => remove(site, share, path) : undefined,
  };
}

/** §7.2. */
class Directory implements Resource {
  constructor(
    private readonly site: Site,
    private readonly share: Share,
    private readonly path: FilePath,
    readonly name: string,
    private readonly description?: string,
  ) {}

  get flags(): number {
    const { readable, writable } = this.share;
    const changes = Flag.Post | (this.path.length > 0 ? Flag.Delete : 0);
    return Flag.Directory | (writable ? changes : Flag.ReadOnly) | (readable ? 0 : Flag.WriteOnly);
  }

  describe(): Metadata {
    return { Description: this.description };
  }

  children(): Iterable<Resource> {
    return this.share.readable ? entriesOf(this.site, this.share, this.path) : [];
  }

  actions(): Action[] {
    const archive: Action = {
      name: "GetArchive",
      describe: () => ({ Description: "Returns all the files under this directory" }),
      run: () => archiveReply(this.share.folder, this.path),
    };
    return this.share.readable ? [archive] : [];
  }

  upload(target: Target, names: readonly string[], size: number | undefined): Upload {
    if (!this.share.writable) refuse(Code.methodNotAllowed, "The directory is read-only.");
    const name = target.get("Name") ?? DEFAULT_FILE_NAME;
    return new FileUpload(this.site, this.share, [...this.path, ...names], name, size);
  }

  remove(): void {
    if (!(this.flags & Flag.Delete)) refuse(Code.methodNotAllowed, "This cannot be deleted.");
    for (const entry of this.share.folder.list(this.path)) {
      refuse(Code.conflict, `The directory is not empty: it holds ${entry.name}.`);
    }
    remove(this.site, this.share, this.path);
  }
}

function* entriesOf(site: Site, share: Share, directory: FilePath): Generator<Resource> {
  for (const { name, size } of visibleEntries(share.folder, directory)) {
    const path = [...directory, name];
    if (size === undefined) yield new Directory(site, share, path, name);
    else yield fileOf(site, share, path, size);
  }
}

function directories(site: Site): Resource[] {
  return Object.entries(site.plan.options.directories ?? {}).map(([name, options], index) => {
    const { access = "read", maxBytes = DEFAULT_MAX_BYTES } = options;
    const share = {
      folder: site.folders[index],
      uri: `/WebXi/Files/${name}`,
      readable: access !== "write",
      writable: access !== "read" && !site.readOnly,
      maxBytes,
    };
    return new Directory(site, share, [], name, options.description);
  });
}

/** `/WebXi/Files`. */
export function filesOf(site: Site): Resource {
  return new Branch("Files", () => directories(site), "The directories that the device serves");
}

freezeGenerators(entriesOf);
