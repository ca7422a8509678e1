import { BAD_RECORD, checkRecord, Control, DIRECTORY_MARK, Entry } from "../codec/tmex.ts";
import { formatFileName, hasName, isFile, LOCAL_BITMAP, parseFileName } from "../codec/tmex.ts";
import { READ_ONLY, RECORD_DATA, RECORD_OVERHEAD, recordPointer } from "../codec/tmex.ts";
import { sealRecord } from "../codec/tmex.ts";
import { PAGE_SIZE } from "../engine/memory.ts";

const PAGE_DATA = PAGE_SIZE - RECORD_OVERHEAD;
/** The bitmap in the control field has a bit for this many pages. */
const BITMAP_PAGES = 32;

/** Memory in pages of 32 bytes. */
export interface Pages {
  readonly pageCount: number;
  readPage(pageNumber: number): Promise<Uint8Array>;
  writePage(pageNumber: number, bytes: Uint8Array): Promise<void>;
}

function bitsOf(pages: readonly number[]): number {
  return pages.reduce((bits, page) => (page < BITMAP_PAGES ? bits | (1 << page) : bits), 0);
}

function damaged(page: number): never {
  throw new Error(`Page ${page} is not a TMEX record. The iButton is damaged or unformatted.`);
}

interface PageRecord {
  readonly data: Uint8Array;
  readonly pointer: number;
}

interface Chain {
  readonly data: Uint8Array;
  readonly pages: number[];
}

interface Directory {
  readonly control: Uint8Array;
  readonly entries: Uint8Array[];
  readonly pages: number[];
}

/**
 * The files in the root directory of a memory iButton. A change goes to free pages, and one last
 * write of page 0 makes it count, so a button that is pulled away holds the old files or the new.
 * Make one call at a time. Calls allocate, in proportion to the size of the file.
 */
export class TmexFiles {
  constructor(private readonly memory: Pages) {}

  /** Writes an empty directory, which discards every file. */
  format(): Promise<void> {
    return this.writeRecord(0, Uint8Array.of(DIRECTORY_MARK, 0, LOCAL_BITMAP, 1, 0, 0, 0), 0);
  }

  /** The names of the files, such as `DOOR.1`. */
  async list(): Promise<string[]> {
    const { entries } = await this.readDirectory();
    return entries.filter(isFile).map(formatFileName);
  }

  /** The contents of a file, or undefined if there is none of that name. */
  async read(name: string): Promise<Uint8Array | undefined> {
    const key = parseFileName(name);
    const entry = (await this.readDirectory()).entries.find((each) => hasName(each, 0, key));
    return entry && (await this.readFile(entry)).data;
  }

  /** Creates or replaces a file. A replacement needs room beside the old contents. */
  write(name: string, data: Uint8Array): Promise<void> {
    return this.change(name, data);
  }

  remove(name: string): Promise<void> {
    return this.change(name, undefined);
  }

  private async change(name: string, data: Uint8Array | undefined): Promise<void> {
    const key = parseFileName(name);
    const { control, entries, pages } = await this.readDirectory();
    if (!(control[Control.attributes] & LOCAL_BITMAP)) {
      throw new Error("This iButton keeps its bitmap in a file, so it is read-only. Format it.");
    }
    const index = entries.findIndex((entry) => hasName(entry, 0, key));
    const old = index < 0 ? undefined : entries[index];
    if (old && old[Entry.extension] & READ_ONLY) throw new Error(`${name} is read-only.`);
    const freed = pages.slice(1);
    if (old) freed.push(...(await this.readFile(old)).pages);
    const kept = await this.pagesOf(entries.filter((entry) => entry !== old && isFile(entry)));

    const bitmap = new DataView(control.buffer, control.byteOffset + Control.bitmap);
    // A bitmap that calls a page free while a file has it must not cost that file its contents.
    let used = bitmap.getUint32(0, true) | bitsOf([0, ...freed, ...kept]);
    const take = (size: number): number[] =>
      Array.from({ length: Math.ceil(size / PAGE_DATA) }, () => {
        const page = used === -1 ? BITMAP_PAGES : 31 - Math.clz32(~used & (used + 1));
        if (page >= Math.min(this.memory.pageCount, BITMAP_PAGES)) {
          throw new Error(`The iButton has too few free pages to change ${name}. Remove a file.`);
        }
        used |= 1 << page;
        return page;
      });

    const filePages = data ? take(Math.max(data.length, 1)) : [];
    const added = data ? [Uint8Array.of(...key, filePages[0], filePages.length)] : [];
    entries.splice(old ? index : entries.length, old ? 1 : 0, ...added);
    const directoryPages = [0, ...take(Control.size + entries.length * Entry.size - PAGE_DATA)];
    bitmap.setUint32(0, (used & ~bitsOf(freed)) | bitsOf([...kept]), true);

    if (data) await this.writeChain(filePages, data);
    const listing = [control, ...entries].flatMap((bytes) => Array.from(bytes));
    await this.writeChain(directoryPages, Uint8Array.from(listing));
  }

  private async readDirectory(): Promise<Directory> {
    const { data, pages } = await this.readChain(0);
    if (data.length < Control.size || data[Control.mark] !== DIRECTORY_MARK) {
      throw new Error("The iButton has no TMEX directory. Format it first.");
    }
    const entries = [];
    for (let at = Control.size; at + Entry.size <= data.length; at += Entry.size) {
      entries.push(data.slice(at, at + Entry.size));
    }
    return { control: data.slice(0, Control.size), entries, pages };
  }

  private readFile(entry: Uint8Array): Promise<Chain> {
    return this.readChain(entry[Entry.startPage] || damaged(0));
  }

  private async readChain(first: number): Promise<Chain> {
    const data: number[] = [];
    const pages: number[] = [];
    let next = first;
    do {
      const record = pages.includes(next) ? undefined : await this.readRecord(next);
      if (!record) damaged(next);
      data.push(...record.data);
      pages.push(next);
      next = record.pointer;
    } while (next !== 0);
    return { data: Uint8Array.from(data), pages };
  }

  /** The pages that some files have, as far as each can be read. */
  private async pagesOf(entries: readonly Uint8Array[]): Promise<Set<number>> {
    const pages = new Set<number>();
    for (const entry of entries) {
      for (let next = entry[Entry.startPage]; next !== 0 && !pages.has(next);) {
        pages.add(next);
        next = (await this.readRecord(next))?.pointer ?? 0;
      }
    }
    return pages;
  }

  private async readRecord(pageNumber: number): Promise<PageRecord | undefined> {
    if (pageNumber >= this.memory.pageCount) return undefined;
    const page = await this.memory.readPage(pageNumber);
    const size = checkRecord(page, 0, PAGE_SIZE, pageNumber);
    if (size === BAD_RECORD) return undefined;
    return {
      data: page.subarray(RECORD_DATA, RECORD_DATA + size),
      pointer: recordPointer(page, 0),
    };
  }

  /** Last page first, so that no page ever points to one that is not yet written. */
  private async writeChain(pages: number[], data: Uint8Array): Promise<void> {
    for (let index = pages.length - 1; index >= 0; index--) {
      const part = data.subarray(index * PAGE_DATA, (index + 1) * PAGE_DATA);
      await this.writeRecord(pages[index], part, pages[index + 1] ?? 0);
    }
  }

  private writeRecord(pageNumber: number, data: Uint8Array, pointer: number): Promise<void> {
    const page = new Uint8Array(PAGE_SIZE).fill(0xff);
    page.set(data, RECORD_DATA);
    sealRecord(page, 0, data.length, pointer, pageNumber);
    return this.memory.writePage(pageNumber, page);
  }
}
