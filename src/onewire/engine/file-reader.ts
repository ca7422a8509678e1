import type { Member } from "../../bytes/enumeration.ts";
import { copy } from "../../bytes/kernels/copy.ts";
import { BAD_RECORD, checkRecord, Control, DIRECTORY_MARK, Entry, hasName } from "../codec/tmex.ts";
import { RECORD_DATA, recordPointer } from "../codec/tmex.ts";
import { PAGE_SIZE } from "./memory.ts";

export const FileProgress = Object.freeze({ more: 0, done: 1, missing: 2, damaged: 3, tooLong: 4 });
export type FileProgress = Member<typeof FileProgress>;

/**
 * Gathers a file from the pages that it asks for. On a device with no directory, the chain of
 * records from page 0 is the file.
 */
export class FileReader {
  /** The page to hand to `accept` next. */
  pageNumber = 0;
  /** How much of `target` is filled. */
  length = 0;
  private inDirectory = false;
  private pagesLeft = 0;
  private pageCount = 0;

  constructor(
    private readonly name: Uint8Array,
    readonly target: Uint8Array,
  ) {}

  begin(pageCount: number): void {
    this.pageNumber = 0;
    this.length = 0;
    this.pagesLeft = this.pageCount = pageCount;
  }

  accept(page: Uint8Array): FileProgress {
    const size = checkRecord(page, 0, PAGE_SIZE, this.pageNumber);
    if (size === BAD_RECORD) return FileProgress.damaged;
    const end = RECORD_DATA + size;
    const root = this.pageNumber === 0;
    if (root) this.inDirectory = size >= Control.size && page[RECORD_DATA] === DIRECTORY_MARK;
    if (this.inDirectory) return this.lookUp(page, RECORD_DATA + (root ? Control.size : 0), end);
    if (this.length + size > this.target.length) return FileProgress.tooLong;
    this.length = copy(page, RECORD_DATA, end, this.target, this.length);
    return this.follow(recordPointer(page, 0), FileProgress.done);
  }

  private lookUp(page: Uint8Array, start: number, end: number): FileProgress {
    for (let at = start; at + Entry.size <= end; at += Entry.size) {
      if (!hasName(page, at, this.name)) continue;
      this.inDirectory = false;
      return this.follow(page[at + Entry.startPage], FileProgress.damaged);
    }
    return this.follow(recordPointer(page, 0), FileProgress.missing);
  }

  private follow(pointer: number, atEnd: FileProgress): FileProgress {
    if (pointer === 0) return atEnd;
    this.pageNumber = pointer;
    // A chain that is longer than the device has pages runs in a circle.
    return pointer < this.pageCount && --this.pagesLeft > 0
      ? FileProgress.more
      : FileProgress.damaged;
  }
}
