import { crc8 } from "../../../src/onewire/codec/crc.ts";
import { Family } from "../../../src/onewire/codec/rom.ts";
import { Scratchpad, ThermometerCommand } from "../../../src/onewire/codec/temperature.ts";
import { NEVER } from "../../../src/ports/clock.ts";
import { LISTEN, SimulatedDevice } from "./device.ts";

const DS18B20_AT_POWER_ON = Object.freeze([0x50, 0x05, 0x4b, 0x46, 0x7f, 0xff, 0x0c, 0x10]);
const DS18S20_AT_POWER_ON = Object.freeze([0xaa, 0x00, 0x4b, 0x46, 0xff, 0xff, 0x0c, 0x10]);
const FAILED_CONVERSION = 0x07ff;
/** At 12 bits. The data sheet allows 750 ms, and real parts are quicker. */
const CONVERSION_TIME = 600;

/** A DS18B20, DS18S20, DS1822, DS1825 or DS28EA00, as the family of its id says. */
export class SimulatedThermometer extends SimulatedDevice {
  /** Whether it draws its power from the data line, which must then stay high as it converts. */
  parasitic = false;
  /** A fault: it sends its scratchpad with a wrong CRC. */
  badCrc = false;
  /** A fault: it restarts instead of converting, and so shows 85 °C. */
  brownsOut = false;

  protected readonly scratchpad = new Uint8Array(Scratchpad.size);
  private convertedAt = NEVER;
  private alarm = false;

  constructor(
    id: string,
    public celsius: number,
  ) {
    super(id);
  }

  override powerUp(): void {
    super.powerUp();
    this.scratchpad.set(this.isDs18s20() ? DS18S20_AT_POWER_ON : DS18B20_AT_POWER_ON);
    this.convertedAt = NEVER;
    this.alarm = false;
  }

  override elapse(now: number, powered: boolean): void {
    if (this.convertedAt === NEVER) return;
    const finished = now >= this.convertedAt;
    if (this.parasitic && !(powered && finished)) this.store(FAILED_CONVERSION, 1);
    else if (finished) this.measure();
  }

  protected override answer(command: number, index: number, byte: number, now: number): number {
    switch (command) {
      case ThermometerCommand.convert:
        if (index === 0) this.convertedAt = now + CONVERSION_TIME / 2 ** this.unusedBits();
        if (this.brownsOut) this.powerUp();
        return LISTEN;
      case ThermometerCommand.readScratchpad:
        if (index !== Scratchpad.crc)
          return index < Scratchpad.crc ? this.scratchpad[index] : LISTEN;
        return crc8(this.scratchpad, 0, Scratchpad.crc) ^ (this.badCrc ? 1 : 0);
      case ThermometerCommand.writeScratchpad:
        if (index === 1) this.scratchpad[Scratchpad.alarmHigh] = byte;
        if (index === 2) this.scratchpad[Scratchpad.alarmLow] = byte;
        if (index === 3 && !this.isDs18s20()) {
          this.scratchpad[Scratchpad.configuration] = (byte & 0x60) | 0x1f;
        }
        return LISTEN;
      case ThermometerCommand.readPowerSupply:
        return this.parasitic ? 0 : LISTEN;
      default:
        return LISTEN;
    }
  }

  protected override isInAlarm(): boolean {
    return this.alarm;
  }

  protected override isWorking(command: number, now: number): boolean {
    return (
      command === ThermometerCommand.convert && this.convertedAt !== NEVER && now < this.convertedAt
    );
  }

  private isDs18s20(): boolean {
    return this.rom[0] === Family.ds18s20;
  }

  private unusedBits(): number {
    return 3 - ((this.scratchpad[Scratchpad.configuration] >> 5) & 3);
  }

  protected measure(): void {
    const sixteenths = Math.round(this.celsius * 16);
    if (this.isDs18s20()) {
      this.store((sixteenths + 4) >> 3, 16 - ((sixteenths + 4) & 15));
    } else {
      this.store((sixteenths >> this.unusedBits()) << this.unusedBits(), 16 - (sixteenths & 15));
    }
    const high = (this.scratchpad[Scratchpad.alarmHigh] << 24) >> 24;
    const low = (this.scratchpad[Scratchpad.alarmLow] << 24) >> 24;
    this.alarm = sixteenths >> 4 >= high || sixteenths >> 4 <= low;
  }

  protected store(raw: number, countRemain: number): void {
    this.scratchpad[Scratchpad.low] = raw;
    this.scratchpad[Scratchpad.high] = raw >> 8;
    this.scratchpad[Scratchpad.countRemain] = countRemain;
    this.convertedAt = NEVER;
  }
}
