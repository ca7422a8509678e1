// `/settings`: all of a box's settings as one file, which the `settings` service reads and writes.

import { SETTINGS } from "../../../device/adjustable.ts";
import type { Shape } from "../../../device/model/shape.ts";
import type { SettingsFile, SettingsKeeper } from "../../../device/settings-file.ts";
import type { HttpReply } from "../../../ports/http.ts";
import type { Site } from "../site.ts";
import { requirePermission } from "../tree/element.ts";
import { Body } from "./body.ts";
import { Code, type Refusal, refuse } from "./refusal.ts";
import { JSON_TYPE, reply } from "./reply.ts";

/** It is never held as a tree of values, so a file may be larger than other bodies. */
const FILE_BYTES = 8192;

function fileOf({ tree }: Site): SettingsFile {
  const keeper = tree.services.get(SETTINGS) as SettingsKeeper | undefined;
  return keeper?.file ?? refuse(Code.unavailable, "The settings service did not start. See /log.");
}

export function exportReply(site: Site): HttpReply {
  return reply(Code.ok, JSON_TYPE, fileOf(site).export(site.tree));
}

/** One at a time, until its report has been sent, so that the heap holds one file at most. */
export class Import extends Body implements IterableIterator<string> {
  private readonly file: SettingsFile;
  private report: Iterator<string> | undefined = undefined;

  /** `readmit` throws if the client has lost its right while the file was coming. */
  constructor(
    private readonly site: Site,
    size: number | undefined,
    private readonly readmit: () => void,
  ) {
    super(Math.max(FILE_BYTES, site.plan.limits.requestBytes), size);
    this.file = fileOf(site);
    if (site.import) refuse(Code.unavailable, "Another import is under way. Try again.");
    site.import = this;
  }

  finish(): HttpReply {
    this.readmit();
    const bytes = this.bytes.subarray(0, this.end);
    try {
      this.report = this.file.import(this.site.tree, bytes, this.objection.bind(this));
    } catch (error) {
      if (error instanceof SyntaxError) refuse(Code.badRequest, error.message);
      throw error;
    }
    return reply(Code.ok, JSON_TYPE, this);
  }

  override abort(): void {
    super.abort();
    this.report = undefined;
    if (this.site.import === this) this.site.import = undefined;
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<string> {
    const piece = this.report?.next();
    return piece && !piece.done ? piece : this.return();
  }

  return(): IteratorResult<string> {
    this.abort();
    return { done: true, value: undefined };
  }

  private objection(shape: Shape): string | undefined {
    try {
      requirePermission(this.site, shape);
      return undefined;
    } catch (error) {
      return (error as Refusal).message;
    }
  }
}
