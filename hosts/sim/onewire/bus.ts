import type { Clock } from "../../../src/ports/clock.ts";
import { BusFeature, BusSignal, type OneWireBus } from "../../../src/ports/onewire.ts";
import type { SimulatedDevice } from "./device.ts";

const ALL_FEATURES = BusFeature.overdrive | BusFeature.strongPullUp | BusFeature.programPulse;

/** A 1-Wire line, simulated slot by slot: its level is the AND of everything on it. */
export class SimulatedBus implements OneWireBus {
  readonly simulated = true;
  /** A fault: the line is held low from this many slots on. 0 is a short circuit now. */
  shortAfter = Infinity;
  /** A fault: devices answer a reset, but every slot reads as zero. */
  allZeros = false;
  /** A fault: the master misreads one slot, this many slots from now. */
  glitchAfter = Infinity;
  /** How many slots, resets and programming pulses there have been. */
  slots = 0;
  resets = 0;
  pulses = 0;

  private readonly devices: SimulatedDevice[] = [];
  private result = 0;
  private overdrive = false;
  private pullUp = false;

  /** `features` are the `BusFeature` bits of the adapter to imitate. */
  constructor(
    private readonly clock: Pick<Clock, "now">,
    devices: readonly SimulatedDevice[] = [],
    readonly features: number = ALL_FEATURES,
  ) {
    devices.forEach((device) => this.plug(device));
  }

  plug(device: SimulatedDevice): void {
    this.unplug(device);
    device.unplugAfter = Infinity;
    device.powerUp();
    this.devices.push(device);
  }

  unplug(device: SimulatedDevice): void {
    const index = this.devices.indexOf(device);
    if (index >= 0) this.devices.splice(index, 1);
  }

  reset(): void {
    this.endPullUp();
    this.resets++;
    this.result = 0;
    for (let index = 0; index < this.devices.length; index++) {
      const device = this.devices[index];
      // A reset at standard speed is long enough to bring every device back to that speed.
      if (!this.overdrive) device.inOverdrive = false;
      if (!this.hears(device)) continue;
      device.reset();
      this.result = 1;
    }
    if (this.shortAfter <= 0) this.result = BusSignal.shorted;
  }

  exchange(bits: number, count: number, pullUp: boolean): void {
    this.endPullUp();
    this.result = 0;
    for (let index = 0; index < count; index++) {
      this.result |= this.slot((bits >> index) & 1) << index;
    }
    this.pullUp = pullUp;
  }

  poll(): number {
    return this.result;
  }

  watch(): void {
    // Every operation ends at once.
  }

  programPulse(): void {
    this.pulses++;
    this.result = 0;
  }

  endPullUp(): void {
    // An adapter without a strong pull-up is taken to feed a device through its idle line.
    const powered = this.pullUp || !(this.features & BusFeature.strongPullUp);
    for (let index = 0; index < this.devices.length; index++) {
      this.devices[index].elapse?.(this.clock.now(), powered);
    }
    this.pullUp = false;
  }

  setOverdrive(overdrive: boolean): void {
    this.overdrive = overdrive;
  }

  close(): void {
    this.endPullUp();
  }

  private hears(device: SimulatedDevice): boolean {
    return device.unplugAfter > 0 && device.inOverdrive === this.overdrive;
  }

  private slot(bit: number): number {
    const now = this.clock.now();
    let level = this.shortAfter-- <= 0 || this.allZeros ? 0 : bit;
    for (let index = 0; index < this.devices.length; index++) {
      if (this.hears(this.devices[index])) level &= this.devices[index].drive(now);
    }
    for (let index = 0; index < this.devices.length; index++) {
      const device = this.devices[index];
      if (this.hears(device)) device.sample(level, now);
      device.unplugAfter--;
    }
    this.slots++;
    return this.glitchAfter-- === 0 ? level ^ 1 : level;
  }
}
