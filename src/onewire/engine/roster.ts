import { copy, equal } from "../../bytes/kernels/copy.ts";
import { ROM_SIZE } from "../codec/rom.ts";

// An entry is a ROM id followed by these bytes.
const FLAGS = ROM_SIZE;
const CHANNEL = ROM_SIZE + 1;
/** How many scans in a row have contradicted the PRESENT flag. */
const STREAK = ROM_SIZE + 2;
/** What the driver of its family remembers of it. */
const NOTES = ROM_SIZE + 3;
const ENTRY_SIZE = NOTES + 4;

const PRESENT = 1;
const SEEN = 2;
const RESERVED = 4;
/** Scans overlook it until it has departed. */
const DISMISSED = 8;

export const NO_ENTRY = -1;

/** Hears what happens on the buses. A device is named by its entry in the {@link Roster}. */
export interface BusObserver {
  onArrival?(entry: number): void;
  onDeparture?(entry: number): void;
  /** The entry of an absent device is about to be given to another. */
  onForget?(entry: number): void;
  /** A device was found for which there is no entry. */
  onOverflow?(): void;
  /** Null stands for a reading that failed. */
  onTemperature?(entry: number, celsius: number | null): void;
  /** The `SwitchBit`s of a DS2413, or null for a reading that failed. */
  onSwitch?(entry: number, state: number | null): void;
}

export interface RosterOptions {
  readonly maxDevices: number;
  /** Scans in a row that must find a device before it has arrived. */
  readonly arriveAfter: number;
  /** Scans in a row that must miss a device before it has departed. */
  readonly departAfter: number;
}

/** The devices of all channels, with the debouncing of their arrivals and departures. */
export class Roster {
  /** Holds each entry's ROM id at `romAt(entry)`. */
  readonly bytes: Uint8Array;
  readonly capacity: number;
  readonly observers: BusObserver[] = [];
  readonly counters = {
    /** Searches and readings that failed. */
    errors: 0,
    /** Sightings of a device for which there was no room. */
    overflows: 0,
  };
  private nextVictim = 0;

  constructor(private readonly options: RosterOptions) {
    this.capacity = options.maxDevices;
    this.bytes = new Uint8Array(options.maxDevices * ENTRY_SIZE);
  }

  romAt(entry: number): number {
    return entry * ENTRY_SIZE;
  }

  /** Where four bytes lie that belong to the device's driver. They start as zeros. */
  notesAt(entry: number): number {
    return entry * ENTRY_SIZE + NOTES;
  }

  /** 0 for an entry that was never used. */
  family(entry: number): number {
    return this.bytes[entry * ENTRY_SIZE];
  }

  channel(entry: number): number {
    return this.bytes[entry * ENTRY_SIZE + CHANNEL];
  }

  isPresent(entry: number): boolean {
    return (this.bytes[entry * ENTRY_SIZE + FLAGS] & PRESENT) !== 0;
  }

  /** Whether a device is on a channel, or the last scan of the channel saw it arriving. */
  isExpected(entry: number, channel: number): boolean {
    const arriving = this.bytes[entry * ENTRY_SIZE + STREAK] > 0;
    return this.channel(entry) === channel && (arriving || this.isPresent(entry));
  }

  isReserved(entry: number): boolean {
    return (this.bytes[entry * ENTRY_SIZE + FLAGS] & RESERVED) !== 0;
  }

  find(rom: Uint8Array, at: number): number {
    for (let entry = 0; entry < this.capacity; entry++) {
      if (equal(rom, at, at + ROM_SIZE, this.bytes, this.romAt(entry))) return entry;
    }
    return NO_ENTRY;
  }

  /** The first entry from `from` on that is present on a channel and of a wanted family. */
  next(from: number, channel: number, wanted: (family: number) => boolean): number {
    for (let entry = from; entry < this.capacity; entry++) {
      const here = this.isPresent(entry) && this.channel(entry) === channel;
      if (here && wanted(this.family(entry))) return entry;
    }
    return NO_ENTRY;
  }

  /** Gives a device an entry that it keeps while it is away. */
  reserve(rom: Uint8Array): number {
    const entry = this.findOrClaim(rom);
    if (entry === NO_ENTRY) return entry;
    const flags = this.romAt(entry) + FLAGS;
    this.bytes[flags] = (this.bytes[flags] | RESERVED) & ~DISMISSED;
    return entry;
  }

  release(entry: number): void {
    this.bytes[this.romAt(entry) + FLAGS] &= ~RESERVED;
  }

  /** Frees an entry. A present device departs first, since a job may be in the middle of it. */
  dismiss(entry: number): void {
    const at = this.romAt(entry);
    if (this.isPresent(entry)) this.bytes[at + FLAGS] |= DISMISSED;
    else this.bytes[at + FLAGS] = this.bytes[at + STREAK] = 0;
  }

  /** Notes that the scan of a channel has found a device. */
  sight(rom: Uint8Array, channel: number): void {
    const entry = this.findOrClaim(rom);
    if (entry === NO_ENTRY) {
      this.counters.overflows++;
      for (let index = 0; index < this.observers.length; index++) {
        this.observers[index].onOverflow?.();
      }
      return;
    }
    const at = this.romAt(entry);
    if (this.bytes[at + CHANNEL] !== channel) {
      if (this.isPresent(entry)) return; // It has moved, and departs from its old channel first.
      this.bytes[at + CHANNEL] = channel;
      this.bytes[at + STREAK] = 0;
    }
    this.bytes[at + FLAGS] |= SEEN;
  }

  /** Ends the scan of a channel, and announces the changes that have lasted. */
  settle(channel: number): void {
    for (let entry = 0; entry < this.capacity; entry++) {
      if (this.channel(entry) !== channel) continue;
      const at = this.romAt(entry);
      const present = this.isPresent(entry);
      const seen = (this.bytes[at + FLAGS] & (SEEN | DISMISSED)) === SEEN;
      this.bytes[at + FLAGS] &= ~SEEN;
      const streak = seen === present ? 0 : this.bytes[at + STREAK] + 1;
      const lasted = streak >= (present ? this.options.departAfter : this.options.arriveAfter);
      this.bytes[at + STREAK] = lasted ? 0 : streak;
      if (!lasted) continue;
      this.bytes[at + FLAGS] = (this.bytes[at + FLAGS] ^ PRESENT) & ~DISMISSED;
      for (let index = 0; index < this.observers.length; index++) {
        if (present) this.observers[index].onDeparture?.(entry);
        else this.observers[index].onArrival?.(entry);
      }
    }
  }

  announceTemperature(entry: number, celsius: number | null): void {
    if (celsius === null) this.counters.errors++;
    for (let index = 0; index < this.observers.length; index++) {
      this.observers[index].onTemperature?.(entry, celsius);
    }
  }

  announceSwitch(entry: number, state: number | null): void {
    if (state === null) this.counters.errors++;
    for (let index = 0; index < this.observers.length; index++) {
      this.observers[index].onSwitch?.(entry, state);
    }
  }

  /** Takes entries in turn, so that the unused ones go before that of any departed device. */
  private findOrClaim(rom: Uint8Array): number {
    const known = this.find(rom, 0);
    if (known !== NO_ENTRY) return known;
    for (let tried = 0; tried < this.capacity; tried++) {
      const entry = this.nextVictim;
      const at = this.romAt(entry);
      this.nextVictim = (entry + 1) % this.capacity;
      if (this.bytes[at + FLAGS] !== 0 || this.bytes[at + STREAK] !== 0) continue;
      for (let index = 0; index < this.observers.length && this.family(entry) !== 0; index++) {
        this.observers[index].onForget?.(entry);
      }
      copy(rom, 0, ROM_SIZE, this.bytes, at);
      this.bytes.fill(0, at + NOTES, at + ENTRY_SIZE);
      return entry;
    }
    return NO_ENTRY;
  }
}
