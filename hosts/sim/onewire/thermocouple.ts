import { THERMOCOUPLE_FAULT, ThermometerCommand } from "../../../src/onewire/codec/temperature.ts";
import { LISTEN } from "./device.ts";
import { SimulatedThermometer } from "./thermometer.ts";

const AT_POWER_ON = Object.freeze([0x00, 0x00, 0x00, 0x00, 0xf0, 0xff, 0xff, 0xff]);
/** Where the temperature of the chip itself lies, above the bits that name a fault. */
const COLD_JUNCTION = 2;
const COLD_JUNCTION_CELSIUS = 23;
const OPEN_CIRCUIT = 0x01;

/** A MAX31850, whose id is of family 3B. It measures in quarters of a degree. */
export class SimulatedThermocouple extends SimulatedThermometer {
  /** A fault: its thermocouple is not connected. */
  open = false;

  override powerUp(): void {
    super.powerUp();
    this.scratchpad.set(AT_POWER_ON);
  }

  protected override answer(command: number, index: number, byte: number, now: number): number {
    if (command === ThermometerCommand.writeScratchpad) return LISTEN;
    return super.answer(command, index, byte, now);
  }

  protected override measure(): void {
    this.store((Math.round(this.celsius * 4) << 2) | (this.open ? THERMOCOUPLE_FAULT : 0), 0xff);
    this.scratchpad[COLD_JUNCTION] = this.open ? OPEN_CIRCUIT : 0;
    this.scratchpad[COLD_JUNCTION + 1] = COLD_JUNCTION_CELSIUS;
  }
}
