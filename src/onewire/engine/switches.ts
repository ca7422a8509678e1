import { Family } from "../codec/rom.ts";
import type { BusJob, Master } from "./master.ts";
import { NO_ENTRY, type Roster } from "./roster.ts";
import { BusStatus } from "./status.ts";

export const SwitchCommand = Object.freeze({ write: 0x5a, read: 0xf5 });
export const WRITE_CONFIRMED = 0xaa;

/** The state of a DS2413. An output whose latch bit is 0 conducts, and pulls its pin low. */
export const SwitchBit = Object.freeze({ levelA: 1, latchA: 2, levelB: 4, latchB: 8 });

const LATCHES = SwitchBit.latchA | SwitchBit.latchB;

export function isSwitch(family: number): boolean {
  return family === Family.ds2413 || family === Family.ds2413Clone;
}

/** The upper half of a status byte is the complement of the lower. */
function decodeState(status: number): number | null {
  return ((status >> 4) ^ (status & 0x0f)) === 0x0f ? status & 0x0f : null;
}

// The roster's note on a switch holds the latch bits that are ordered, and above them their values.

/** Orders an output of a switch. One that is null, as all are at first, is left alone. */
export function orderOutput(
  roster: Roster,
  entry: number,
  latch: number,
  conducting: boolean | null,
): void {
  if (!isSwitch(roster.family(entry))) return;
  const at = roster.notesAt(entry);
  roster.bytes[at] &= ~(latch | (latch << 4));
  if (conducting !== null) roster.bytes[at] |= latch | (conducting ? 0 : latch << 4);
}

/** The latch bits that a switch in `state` should have. */
function orderedLatches(roster: Roster, entry: number, state: number): number {
  const order = roster.bytes[roster.notesAt(entry)];
  return ((state & ~order) | (order >> 4)) & LATCHES;
}

/** Reads each DS2413 of a bus, and corrects outputs that differ, as after a loss of power. */
export class Switches implements BusJob {
  due = 0;
  private readonly bytes = new Uint8Array(5);
  private entry = NO_ENTRY;
  private writing = false;
  private again = false;

  constructor(
    private readonly master: Master,
    private readonly roster: Roster,
    private readonly channel: number,
    private readonly interval: number,
  ) {}

  /** Starts a round as soon as the bus is free. */
  hurry(): void {
    if (this.entry === NO_ENTRY) this.due = 0;
    else this.again = true;
    this.master.wake();
  }

  begin(now: number): void {
    this.entry = this.roster.next(this.entry + 1, this.channel, isSwitch);
    if (this.entry === NO_ENTRY) {
      this.due = this.again ? now : now + this.interval;
      this.again = false;
      return;
    }
    this.writing = false;
    this.bytes[0] = SwitchCommand.read;
    this.send(1, 1);
  }

  resume(status: BusStatus, now: number): void {
    const answered =
      status === BusStatus.ok && (!this.writing || this.bytes[3] === WRITE_CONFIRMED);
    const state = answered ? decodeState(this.bytes[this.writing ? 4 : 1]) : null;
    if (state !== null && !this.writing) {
      const latches = orderedLatches(this.roster, this.entry, state);
      if (latches !== (state & LATCHES)) return this.write(latches);
    }
    this.due = now;
    this.roster.announceSwitch(this.entry, state);
  }

  private write(latches: number): void {
    const outputs =
      0xfc | (latches & SwitchBit.latchA ? 1 : 0) | (latches & SwitchBit.latchB ? 2 : 0);
    this.writing = true;
    this.bytes[0] = SwitchCommand.write;
    this.bytes[1] = outputs;
    this.bytes[2] = ~outputs;
    this.send(3, 2);
  }

  private send(written: number, read: number): void {
    const { roster, bytes } = this;
    bytes.fill(0xff, written);
    this.master.access(roster.bytes, roster.romAt(this.entry), bytes, written + read);
  }
}
