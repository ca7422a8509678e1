import { SimulatedDevice } from "../../hosts/sim/index.ts";
import { crc8 } from "../../src/onewire/index.ts";
import { fromHex } from "../support/hex.ts";

/** A thermometer that is given as its bytes, and so owes nothing to the driver. */
export class ScriptedThermometer extends SimulatedDevice {
  restarts = false;
  takesWrites = true;
  conversions = 0;
  writes = 0;
  /** Bytes 2 to 4 are its EEPROM. */
  atPowerOn: Uint8Array;
  scratchpad: Uint8Array;
  /** What a conversion leaves in the two bytes of the temperature. */
  measures: string;

  constructor(id, atPowerOn, measures) {
    super(id);
    this.atPowerOn = fromHex(atPowerOn);
    this.scratchpad = fromHex(atPowerOn);
    this.measures = measures;
  }

  answer(command, index, byte) {
    const { scratchpad } = this;
    if (command === 0xbe) return [...scratchpad, crc8(scratchpad, 0, 8)][index] ?? 0xff;
    if (command === 0x44 && index === 0) {
      this.conversions++;
      scratchpad.set(this.restarts ? this.atPowerOn : fromHex(this.measures));
    }
    if (command === 0x4e && index === 0) this.writes++;
    if (command === 0x4e && index > 0 && index < 4 && this.takesWrites)
      scratchpad[index + 1] = byte;
    if (command === 0x48) this.atPowerOn.set(scratchpad.subarray(2, 5), 2);
    return 0xff;
  }
}
