import { copy, equal } from "../../bytes/kernels/copy.ts";
import { BusFeature } from "../../ports/onewire.ts";
import { Family, looksGenuine } from "../codec/rom.ts";
import { decodeTemperature, isIntact, isThermocouple } from "../codec/temperature.ts";
import { isThermometer, resemblesPowerOn, Scratchpad } from "../codec/temperature.ts";
import { SETTINGS_SIZE, ThermometerCommand } from "../codec/temperature.ts";
import type { Master } from "./master.ts";
import { NO_ENTRY, type Roster } from "./roster.ts";
import { BusStatus } from "./status.ts";

/** The 750 ms of the finest resolution, and a margin for a coarse clock. */
export const CONVERSION_TIME = 760;

/** The bits of the roster's first note on a thermometer. The other notes hold its settings. */
export const Note = Object.freeze({
  /** It was there when the round began. One that arrives later may hold an old result. */
  converting: 1,
  /** Its last reading may come from a lack of power. */
  doubted: 2,
  /** It may hold the marker or a garbled write, so the settings in the notes are the true ones. */
  marked: 4,
  /** It ignores Write Scratchpad. */
  unmarkable: 8,
  thermocouple: 16,
});

/** Where the answer starts, after the command. */
const ANSWER = 1;

/** Talks to the thermometers of one bus, one at a time or all together. */
export class Scratchpads {
  /** The thermometer that is being talked to. */
  entry = NO_ENTRY;
  /** Whether any of them lives on the data line, which must then stay high as it converts. */
  parasitic = false;
  private readonly bytes = new Uint8Array(ANSWER + Scratchpad.size);

  constructor(
    readonly master: Master,
    readonly roster: Roster,
    readonly channel: number,
  ) {}

  /** Moves on to the next that has these notes. After the last it starts over. */
  advance(notes: number): boolean {
    this.entry = this.after(this.entry, notes);
    return this.entry !== NO_ENTRY;
  }

  /** The first past `previous` that is present and has these notes, or `NO_ENTRY`. */
  after(previous: number, notes: number): number {
    let entry = previous;
    do entry = this.roster.next(entry + 1, this.channel, isThermometer);
    while (entry !== NO_ENTRY && !this.has(notes, entry));
    return entry;
  }

  has(notes: number, entry = this.entry): boolean {
    return (this.roster.bytes[this.roster.notesAt(entry)] & notes) === notes;
  }

  note(notes: number, holds: boolean, entry = this.entry): void {
    const at = this.roster.notesAt(entry);
    if (holds) this.roster.bytes[at] |= notes;
    else this.roster.bytes[at] &= ~notes;
  }

  askPower(): void {
    this.prepare(ThermometerCommand.readPowerSupply);
    this.master.broadcast(this.bytes, 2);
  }

  acceptPower(): void {
    this.parasitic = (this.bytes[ANSWER] & 1) === 0;
  }

  convert(): void {
    this.prepare(ThermometerCommand.convert);
    this.master.broadcast(this.bytes, 1, this.parasitic && !this.areStarved);
  }

  /** Whether some draw their power through the line's resistor, which may not feed them all. */
  get areStarved(): boolean {
    return this.parasitic && !this.master.supports(BusFeature.strongPullUp);
  }

  convertAlone(): void {
    this.prepare(ThermometerCommand.convert);
    this.access(1);
  }

  areConverting(status: BusStatus): boolean {
    return status === BusStatus.ok && this.bytes[0] === ThermometerCommand.convert;
  }

  read(): void {
    this.prepare(ThermometerCommand.readScratchpad);
    this.access(this.bytes.length);
  }

  /** Whether a `read` has worked. Only then do the questions below have an answer. */
  accept(status: BusStatus): boolean {
    if (status !== BusStatus.ok || !isIntact(this.family, this.bytes, ANSWER)) return false;
    this.note(Note.thermocouple, isThermocouple(this.family, this.bytes, ANSWER));
    return true;
  }

  celsius(proven: boolean): number | null {
    // A genuine DS18B20's counters always show a conversion, which says more than a marker can.
    const genuine = looksGenuine(this.roster.bytes, this.roster.romAt(this.entry));
    return decodeTemperature(this.family, this.bytes, ANSWER, proven && !genuine);
  }

  resemblesPowerOn(): boolean {
    return resemblesPowerOn(this.family, this.bytes, ANSWER);
  }

  showsMarker(): boolean {
    return this.bytes[ANSWER + Scratchpad.alarmHigh] === this.marker;
  }

  showsSettings(): boolean {
    const start = ANSWER + Scratchpad.alarmHigh;
    return equal(this.bytes, start, start + SETTINGS_SIZE, this.roster.bytes, this.settingsAt);
  }

  keepSettings(): void {
    const start = ANSWER + Scratchpad.alarmHigh;
    copy(this.bytes, start, start + SETTINGS_SIZE, this.roster.bytes, this.settingsAt);
  }

  /** Writes the settings that were kept, with or without the marker, to the part's RAM alone. */
  writeSettings(marked: boolean): void {
    const { bytes, settingsAt } = this;
    bytes[0] = ThermometerCommand.writeScratchpad;
    const end = copy(this.roster.bytes, settingsAt, settingsAt + SETTINGS_SIZE, bytes, 1);
    if (marked) bytes[1] = this.marker;
    // A DS18S20 has no configuration.
    this.access(this.family === Family.ds18s20 ? end - 1 : end);
  }

  private get family(): number {
    return this.roster.family(this.entry);
  }

  private get settingsAt(): number {
    return this.roster.notesAt(this.entry) + 1;
  }

  /** A high alarm limit that is one degree up, so that it does little harm while it lasts. */
  private get marker(): number {
    return (this.roster.bytes[this.settingsAt] + 1) & 0xff;
  }

  private prepare(command: number): void {
    this.bytes.fill(0xff);
    this.bytes[0] = command;
  }

  private access(length: number): void {
    const { roster } = this;
    this.master.access(roster.bytes, roster.romAt(this.entry), this.bytes, length);
  }
}
