import type { Member } from "../../bytes/enumeration.ts";
import { BusFeature } from "../../ports/onewire.ts";
import { decodeTemperature, isThermometer, Scratchpad } from "../codec/temperature.ts";
import { ThermometerCommand } from "../codec/temperature.ts";
import type { BusJob, Master } from "./master.ts";
import { NO_ENTRY, type Roster } from "./roster.ts";
import { BusStatus } from "./status.ts";

/** The 750 ms of the finest resolution, and a margin for a coarse clock. */
const CONVERSION_TIME = 760;
/** How soon to look again at a bus that has no thermometer. */
const IDLE_INTERVAL = 100;

const Step = Object.freeze({ askPower: 0, convert: 1, wait: 2, read: 3 });

/** Has all thermometers of a bus convert together, then reads them one by one. */
export class Thermometers implements BusJob {
  due = 0;
  private step: Member<typeof Step> = Step.askPower;
  private readonly bytes = new Uint8Array(1 + Scratchpad.size);
  private parasitic = false;
  private entry = NO_ENTRY;
  private roundStart = 0;
  /** A device that arrives during a round may hold an old result, so it waits for the next. */
  private readonly converting: Uint8Array;

  constructor(
    private readonly master: Master,
    private readonly roster: Roster,
    private readonly channel: number,
    private readonly interval: number,
  ) {
    this.converting = new Uint8Array(roster.capacity);
  }

  begin(now: number): void {
    if (this.step === Step.read) return this.readNext(now);
    this.converting.fill(0);
    for (let entry = this.after(NO_ENTRY); entry !== NO_ENTRY; entry = this.after(entry)) {
      this.converting[entry] = 1;
    }
    if (this.after(NO_ENTRY) === NO_ENTRY) {
      this.due = now + IDLE_INTERVAL;
      return;
    }
    this.roundStart = now;
    this.entry = NO_ENTRY;
    this.prepare(ThermometerCommand.readPowerSupply);
    this.master.broadcast(this.bytes, 2);
  }

  resume(status: BusStatus, now: number): void {
    if (this.step === Step.read) {
      const family = this.roster.family(this.entry);
      const celsius = status === BusStatus.ok ? decodeTemperature(family, this.bytes, 1) : null;
      this.due = now;
      this.roster.announceTemperature(this.entry, celsius);
    } else if (status !== BusStatus.ok) {
      this.failRound(now);
    } else if (this.step === Step.askPower) {
      this.convert();
    } else if (this.step === Step.convert) {
      this.awaitConversion(now);
    } else {
      this.step = Step.read;
      this.due = now;
    }
  }

  private convert(): void {
    this.parasitic = (this.bytes[1] & 1) === 0;
    this.step = Step.convert;
    this.prepare(ThermometerCommand.convert);
    const pullUp = this.parasitic && this.master.supports(BusFeature.strongPullUp);
    this.master.broadcast(this.bytes, 1, pullUp);
  }

  /** A device that lives on the data line needs it left high. Otherwise others may use it. */
  private awaitConversion(now: number): void {
    if (this.bytes[0] !== ThermometerCommand.convert) return this.failRound(now);
    this.step = this.parasitic ? Step.wait : Step.read;
    if (this.parasitic) this.master.hold(now + CONVERSION_TIME);
    else this.due = now + CONVERSION_TIME;
  }

  private readNext(now: number): void {
    do this.entry = this.after(this.entry);
    while (this.entry !== NO_ENTRY && !this.converting[this.entry]);
    if (this.entry === NO_ENTRY) return this.endRound(now);
    this.prepare(ThermometerCommand.readScratchpad);
    const { roster, bytes } = this;
    this.master.access(roster.bytes, roster.romAt(this.entry), bytes, bytes.length);
  }

  private failRound(now: number): void {
    this.endRound(now);
    for (let entry = this.after(NO_ENTRY); entry !== NO_ENTRY; entry = this.after(entry)) {
      this.roster.announceTemperature(entry, null);
    }
  }

  private endRound(now: number): void {
    this.step = Step.askPower;
    this.due = Math.max(now, this.roundStart + this.interval);
  }

  private after(entry: number): number {
    return this.roster.next(entry + 1, this.channel, isThermometer);
  }

  private prepare(command: number): void {
    this.bytes.fill(0xff);
    this.bytes[0] = command;
  }
}
