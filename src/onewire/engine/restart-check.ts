import type { Member } from "../../bytes/enumeration.ts";
import { CONVERSION_TIME, Note, type Scratchpads } from "./scratchpads.ts";
import type { BusStatus } from "./status.ts";

/** Write Scratchpad has no CRC, so it is read back, and repeated this often if need be. */
const RESTORE_TRIES = 3;

/** What is on the wire. */
const Step = Object.freeze({
  done: 0,
  readSettings: 1,
  mark: 2,
  readMarker: 3,
  convert: 4,
  wait: 5,
  readResult: 6,
  restore: 7,
  readRestored: 8,
});

/**
 * Tells a true reading from the power-on value that it resembles. Each doubted thermometer gets a
 * marker in its scratchpad, which a restart would wipe, converts again, and gets its settings
 * back. The bus is kept throughout, so that no peer can see the marker or copy it to the EEPROM.
 *
 * A check takes all the doubted together, unless they are starved. Then it takes only the next,
 * since converting together may be the very thing that made them restart.
 */
export class RestartCheck {
  private step: Member<typeof Step> = Step.done;
  private converted = false;
  private celsius: number | null = null;
  private tries = 0;

  constructor(private readonly pads: Scratchpads) {}

  get isRunning(): boolean {
    return this.step !== Step.done;
  }

  /** Does nothing if no further thermometer is doubted. */
  begin(): void {
    if (this.pads.advance(Note.doubted)) this.read(Step.readSettings);
  }

  resume(status: BusStatus, now: number): void {
    const { pads } = this;
    switch (this.step) {
      case Step.readSettings:
        return pads.accept(status) ? this.mark() : this.giveUp();
      case Step.mark:
        return this.read(Step.readMarker);
      case Step.readMarker:
        pads.note(Note.unmarkable, pads.accept(status) && pads.showsSettings());
        return pads.areStarved ? this.convert() : this.markNext();
      case Step.convert:
        this.converted = pads.areConverting(status);
        this.step = Step.wait;
        return pads.master.hold(this.converted ? now + CONVERSION_TIME : now);
      case Step.wait:
        return pads.areStarved ? this.read(Step.readResult) : this.judgeNext();
      case Step.readResult:
        this.celsius = this.converted && pads.accept(status) ? this.judge() : null;
        this.tries = 0;
        return this.restore();
      case Step.restore:
        return this.read(Step.readRestored);
      default:
        return this.conclude(pads.accept(status) && pads.showsSettings());
    }
  }

  private read(step: Member<typeof Step>): void {
    this.step = step;
    this.pads.read();
  }

  private mark(): void {
    const { pads } = this;
    // A fault may have kept an earlier check from putting the true settings back.
    if (!pads.has(Note.marked)) pads.keepSettings();
    pads.note(Note.marked, true);
    this.step = Step.mark;
    pads.writeSettings(true);
  }

  private giveUp(): void {
    this.announce(null);
    if (this.pads.areStarved) this.step = Step.done;
    else this.markNext();
  }

  private markNext(): void {
    if (this.pads.advance(Note.doubted)) this.read(Step.readSettings);
    else this.convert();
  }

  private convert(): void {
    this.step = Step.convert;
    if (this.pads.areStarved) this.pads.convertAlone();
    else this.pads.convert();
  }

  private judgeNext(): void {
    if (!this.pads.areStarved && this.pads.advance(Note.doubted)) this.read(Step.readResult);
    else this.step = Step.done;
  }

  /** Of a part that takes no marker, there is nothing to go by but its bytes. */
  private judge(): number | null {
    const { pads } = this;
    if (pads.has(Note.unmarkable)) return pads.celsius(false);
    return pads.showsMarker() ? pads.celsius(true) : null;
  }

  private restore(): void {
    this.step = Step.restore;
    this.pads.writeSettings(false);
  }

  private conclude(restored: boolean): void {
    if (!restored && ++this.tries < RESTORE_TRIES) return this.restore();
    this.pads.note(Note.marked, !restored);
    this.announce(this.celsius);
    this.judgeNext();
  }

  private announce(celsius: number | null): void {
    const { pads } = this;
    pads.note(Note.doubted, false);
    pads.roster.announceTemperature(pads.entry, celsius);
  }
}
