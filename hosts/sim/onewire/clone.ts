import { Scratchpad, ThermometerCommand } from "../../../src/onewire/codec/temperature.ts";
import { SimulatedThermometer } from "./thermometer.ts";

/** A thermometer that is sold as a DS18B20, and whose reserved bytes never change. */
export class SimulatedClone extends SimulatedThermometer {
  /** Its scratchpad at power-on, without the CRC. Bytes 2 to 4 are its EEPROM. */
  readonly atPowerOn: Uint8Array;

  /** By default it is of the common kind that wakes at 25 °C. */
  constructor(
    id: string,
    celsius: number,
    atPowerOn: ArrayLike<number> = [0x90, 0x01, 0x55, 0x05, 0x7f, 0xa5, 0xa5, 0x66],
  ) {
    super(id, celsius);
    this.atPowerOn = Uint8Array.from(atPowerOn);
  }

  override powerUp(): void {
    super.powerUp();
    this.scratchpad.set(this.atPowerOn);
  }

  protected override answer(command: number, index: number, byte: number, now: number): number {
    if (command === ThermometerCommand.copyScratchpad) {
      for (let at = Scratchpad.alarmHigh; at <= Scratchpad.configuration; at++) {
        this.atPowerOn[at] = this.scratchpad[at];
      }
    }
    return super.answer(command, index, byte, now);
  }

  protected override store(raw: number): void {
    super.store(raw, this.atPowerOn[Scratchpad.countRemain]);
  }
}
