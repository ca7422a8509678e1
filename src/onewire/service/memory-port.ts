import { memberName } from "../../bytes/enumeration.ts";
import { isWholeIn } from "../../bytes/whole.ts";
import { formatRom } from "../codec/rom.ts";
import type { Master } from "../engine/master.ts";
import { PAGE_SIZE, pageCount, PageTransfer } from "../engine/memory.ts";
import { BusStatus } from "../engine/status.ts";
import type { Pages } from "./tmex-files.ts";

/** Gives applications the memory iButtons of one bus through promises, a transfer at a time. */
export class MemoryPort {
  private readonly transfer: PageTransfer;
  private onDone: ((status: BusStatus) => void) | undefined = undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private closed = false;

  constructor(master: Master) {
    this.transfer = new PageTransfer(master, (status) => this.onDone?.(status));
  }

  pages(rom: Uint8Array): Pages {
    if (pageCount(rom[0]) === 0) {
      throw new Error(`${formatRom(rom)} is not a DS1992, DS1993, DS1994, DS1995 or DS1996.`);
    }
    return {
      pageCount: pageCount(rom[0]),
      readPage: (pageNumber) => this.enqueue(rom, pageNumber, undefined),
      writePage: async (pageNumber, bytes) => {
        if (bytes.length !== PAGE_SIZE) throw new Error(`Write ${PAGE_SIZE} bytes to a page.`);
        await this.enqueue(rom, pageNumber, Uint8Array.from(bytes));
      },
    };
  }

  /** Fails the transfer that is under way and all later ones, once the master has stopped. */
  close(): void {
    this.closed = true;
    this.onDone?.(BusStatus.failed);
  }

  private enqueue(rom: Uint8Array, pageNumber: number, bytes?: Uint8Array): Promise<Uint8Array> {
    const result = this.queue.then(() => this.move(rom, pageNumber, bytes));
    this.queue = result.catch(() => undefined);
    return result;
  }

  private async move(rom: Uint8Array, pageNumber: number, bytes?: Uint8Array): Promise<Uint8Array> {
    const pages = pageCount(rom[0]);
    if (!isWholeIn(pageNumber, 0, pages - 1)) {
      throw new Error(`${formatRom(rom)} has no page ${pageNumber}. Use 0 to ${pages - 1}.`);
    }
    const status = await new Promise<BusStatus>((resolve) => {
      if (this.closed) return resolve(BusStatus.failed);
      this.onDone = resolve;
      if (bytes) this.transfer.page.set(bytes);
      if (bytes) this.transfer.write(rom, 0, pageNumber);
      else this.transfer.read(rom, 0, pageNumber);
    });
    if (status !== BusStatus.ok) {
      throw new Error(
        `Page ${pageNumber} of ${formatRom(rom)} was not ${bytes ? "written" : "read"} ` +
          `(${memberName(BusStatus, status)}). Hold the iButton on its probe and try again.`,
      );
    }
    return this.transfer.page.slice();
  }
}
