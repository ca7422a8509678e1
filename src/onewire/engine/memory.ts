import type { Member } from "../../bytes/enumeration.ts";
import { copy, equal } from "../../bytes/kernels/copy.ts";
import { NEVER } from "../../ports/clock.ts";
import { Family } from "../codec/rom.ts";
import type { BusJob, Master } from "./master.ts";
import { RomSearch } from "./search.ts";
import { BusStatus } from "./status.ts";

export const PAGE_SIZE = 32;

export const MemoryCommand = Object.freeze({
  writeScratchpad: 0x0f,
  copyScratchpad: 0x55,
  readScratchpad: 0xaa,
  readMemory: 0xf0,
});

/** A command and a two-byte address. */
const HEADER = 3;
/** The status byte of a scratchpad that was filled to its end. */
const FULL_SCRATCHPAD = PAGE_SIZE - 1;
/** Copying takes 30 µs, during which the device ignores a reset. */
const COPY_TIME = 2;

const Step = Object.freeze({ read: 0, fill: 1, check: 2, copy: 3, wait: 4, compare: 5, prove: 6 });

/** The number of pages of a memory iButton, or 0 for any other family. */
export function pageCount(family: number): number {
  switch (family) {
    case Family.ds1992:
      return 4;
    case Family.ds1993:
    case Family.ds1994:
      return 16;
    case Family.ds1995:
      return 64;
    case Family.ds1996:
      return 256;
    default:
      return 0;
  }
}

/**
 * Reads or writes one page of a memory iButton at a time. These devices send no CRC and are held
 * by hand, so each transfer ends by reading the page again and proving that the device is there.
 */
export class PageTransfer implements BusJob {
  due = NEVER;
  /** The page that was read, or that is to be written. */
  readonly page = new Uint8Array(PAGE_SIZE);
  private readonly bytes = new Uint8Array(HEADER + 1 + PAGE_SIZE);
  private readonly device = new RomSearch();
  private address = 0;
  private step: Member<typeof Step> = Step.read;

  constructor(
    private readonly master: Master,
    private readonly onDone: (status: BusStatus) => void,
  ) {
    master.add(this);
  }

  read(rom: Uint8Array, at: number, pageNumber: number): void {
    this.device.only(rom, at);
    this.address = pageNumber * PAGE_SIZE;
    this.step = Step.read;
    this.due = 0;
    this.master.wake();
  }

  write(rom: Uint8Array, at: number, pageNumber: number): void {
    this.read(rom, at, pageNumber);
    this.step = Step.fill;
  }

  begin(): void {
    this.start(this.step);
  }

  resume(status: BusStatus, now: number): void {
    if (status !== BusStatus.ok) return this.onDone(status);
    const { bytes, page } = this;
    switch (this.step) {
      case Step.read:
        copy(bytes, HEADER, HEADER + PAGE_SIZE, page, 0);
        return this.start(Step.compare);
      case Step.fill:
        return this.start(Step.check);
      case Step.check:
        return this.scratchpadIsRight() ? this.start(Step.copy) : this.onDone(BusStatus.corrupt);
      case Step.copy:
        this.step = Step.wait;
        return this.master.hold(now + COPY_TIME);
      case Step.wait:
        return this.start(Step.compare);
      case Step.compare:
        if (!equal(page, 0, PAGE_SIZE, bytes, HEADER)) return this.onDone(BusStatus.corrupt);
        this.step = Step.prove;
        return this.master.search(this.device);
      case Step.prove:
        return this.onDone(BusStatus.ok);
    }
  }

  private scratchpadIsRight(): boolean {
    const { bytes } = this;
    return (
      (bytes[1] | (bytes[2] << 8)) === this.address &&
      bytes[HEADER] === FULL_SCRATCHPAD &&
      equal(this.page, 0, PAGE_SIZE, bytes, HEADER + 1)
    );
  }

  private start(step: Member<typeof Step>): void {
    const { bytes } = this;
    this.step = step;
    bytes.fill(0xff);
    if (step === Step.check) return this.send(MemoryCommand.readScratchpad, bytes.length);
    bytes[1] = this.address;
    bytes[2] = this.address >> 8;
    if (step === Step.fill) {
      this.send(MemoryCommand.writeScratchpad, copy(this.page, 0, PAGE_SIZE, bytes, HEADER));
    } else if (step === Step.copy) {
      bytes[HEADER] = FULL_SCRATCHPAD;
      this.send(MemoryCommand.copyScratchpad, HEADER + 1);
    } else {
      this.send(MemoryCommand.readMemory, HEADER + PAGE_SIZE);
    }
  }

  private send(command: number, length: number): void {
    this.bytes[0] = command;
    this.master.access(this.device.rom, 0, this.bytes, length);
  }
}
