import type { Member } from "../../bytes/enumeration.ts";
import { isThermometer } from "../codec/temperature.ts";
import type { BusJob, Master } from "./master.ts";
import { RestartCheck } from "./restart-check.ts";
import { NO_ENTRY, type Roster } from "./roster.ts";
import { CONVERSION_TIME, Note, Scratchpads } from "./scratchpads.ts";
import { BusStatus } from "./status.ts";

/** How soon to look again at a bus that has no thermometer. */
const IDLE_INTERVAL = 100;

const Step = Object.freeze({ askPower: 0, convert: 1, wait: 2, read: 3, check: 4 });

/** Has all thermometers of a bus convert together, then reads them one by one. */
export class Thermometers implements BusJob {
  due = 0;
  private step: Member<typeof Step> = Step.askPower;
  private roundStart = 0;
  private readonly pads: Scratchpads;
  private readonly check: RestartCheck;

  constructor(
    master: Master,
    roster: Roster,
    channel: number,
    private readonly interval: number,
  ) {
    this.pads = new Scratchpads(master, roster, channel);
    this.check = new RestartCheck(this.pads);
  }

  /** Whether a fault has left a marker behind, which the next round will take back. */
  get haveMarker(): boolean {
    return this.pads.after(NO_ENTRY, Note.marked) !== NO_ENTRY;
  }

  begin(now: number): void {
    if (this.step === Step.read) return this.readNext(now);
    if (this.step === Step.check) return this.checkNext(now);
    this.roundStart = now;
    if (this.enrol()) this.pads.askPower();
    else this.due = now + IDLE_INTERVAL;
  }

  resume(status: BusStatus, now: number): void {
    switch (this.step) {
      case Step.askPower:
        return status === BusStatus.ok ? this.convert() : this.failRound(now);
      case Step.convert:
        return this.pads.areConverting(status) ? this.awaitConversion(now) : this.failRound(now);
      case Step.wait:
        this.step = Step.read;
        this.due = now;
        return;
      case Step.read:
        this.due = now;
        return this.acceptReading(status);
      case Step.check:
        this.check.resume(status, now);
        if (!this.check.isRunning) this.due = now;
    }
  }

  /** Notes who takes part in this round, and returns whether anyone does. */
  private enrol(): boolean {
    const { pads } = this;
    const { roster, channel } = pads;
    let anyone = false;
    for (let entry = 0; entry < roster.capacity; entry++) {
      if (roster.channel(entry) !== channel || !isThermometer(roster.family(entry))) continue;
      pads.note(Note.converting, roster.isPresent(entry), entry);
      pads.note(Note.doubted, false, entry);
      anyone ||= roster.isPresent(entry);
    }
    return anyone;
  }

  private convert(): void {
    this.step = Step.convert;
    this.pads.acceptPower();
    this.pads.convert();
  }

  /** A device that lives on the data line needs it left high. Otherwise others may use it. */
  private awaitConversion(now: number): void {
    const { parasitic, master } = this.pads;
    this.step = parasitic ? Step.wait : Step.read;
    if (parasitic) master.hold(now + CONVERSION_TIME);
    else this.due = now + CONVERSION_TIME;
  }

  private readNext(now: number): void {
    if (this.pads.advance(Note.converting)) this.pads.read();
    else this.checkNext(now);
  }

  private checkNext(now: number): void {
    this.step = Step.check;
    this.check.begin();
    if (!this.check.isRunning) this.endRound(now);
  }

  private acceptReading(status: BusStatus): void {
    const { pads } = this;
    if (!pads.accept(status)) return pads.roster.announceTemperature(pads.entry, null);
    if (pads.showsSettings()) pads.note(Note.marked, false);
    const celsius = pads.celsius(false);
    const lackedPower = pads.resemblesPowerOn() || (celsius === null && pads.areStarved);
    if (lackedPower || pads.has(Note.marked)) pads.note(Note.doubted, true);
    else pads.roster.announceTemperature(pads.entry, celsius);
  }

  private failRound(now: number): void {
    const { pads } = this;
    this.endRound(now);
    while (pads.advance(Note.converting)) pads.roster.announceTemperature(pads.entry, null);
  }

  private endRound(now: number): void {
    this.step = Step.askPower;
    this.due = Math.max(now, this.roundStart + this.interval);
  }
}
