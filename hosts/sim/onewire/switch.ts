import { SwitchBit, SwitchCommand, WRITE_CONFIRMED } from "../../../src/onewire/engine/switches.ts";
import { LISTEN, SimulatedDevice } from "./device.ts";

/** A DS2413, with a pull-up resistor on each of its two pins. */
export class SimulatedSwitch extends SimulatedDevice {
  override supportsOverdrive = true;
  /** Whether each output conducts. */
  outputA = false;
  outputB = false;
  /** Whether something outside, such as a contact, pulls each pin low. */
  groundedA = false;
  groundedB = false;
  private written = 0;
  private confirmed = true;

  override powerUp(): void {
    super.powerUp();
    this.outputA = this.outputB = false;
  }

  protected override answer(command: number, index: number, byte: number): number {
    if (command === SwitchCommand.read) return this.status();
    if (command !== SwitchCommand.write) return LISTEN;
    // A write repeats in fours: the outputs, their complement, a confirmation and the status.
    if (index === 0) this.confirmed = true;
    if (index % 4 === 1) this.written = byte;
    if (index % 4 === 2) this.confirmed &&= (byte ^ this.written) === 0xff;
    if (!this.confirmed || index % 4 < 2) return LISTEN;
    if (index % 4 === 3) return this.status();
    this.outputA = (this.written & 1) === 0;
    this.outputB = (this.written & 2) === 0;
    return WRITE_CONFIRMED;
  }

  private status(): number {
    const low =
      (this.outputA || this.groundedA ? SwitchBit.levelA : 0) |
      (this.outputA ? SwitchBit.latchA : 0) |
      (this.outputB || this.groundedB ? SwitchBit.levelB : 0) |
      (this.outputB ? SwitchBit.latchB : 0);
    return (low << 4) | (low ^ 0x0f);
  }
}
