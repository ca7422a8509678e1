import OneWirePin from "cinderwire:onewire";
import { BusFeature, type BusWiring } from "../../src/ports/onewire.ts";
import type { OneWireBus, OneWireBuses } from "../../src/ports/onewire.ts";

const NO_PIN = -1;

class PinBus extends OneWirePin implements OneWireBus {
  readonly features: number;
  private onDone: (() => void) | undefined = undefined;

  constructor(pin: number, { pullUpPin = NO_PIN, programPin = NO_PIN }: BusWiring) {
    super(pin, pullUpPin, programPin, () => this.onDone?.());
    this.features =
      (pullUpPin === NO_PIN ? 0 : BusFeature.strongPullUp) |
      (programPin === NO_PIN ? 0 : BusFeature.programPulse);
  }

  watch(onDone: () => void): void {
    this.onDone = onDone;
  }
}

/** 1-Wire buses on the pins of an ESP32. Include `hosts/xs/native/onewire/manifest.json`. */
export class XsOneWireBuses implements OneWireBuses {
  open(_channel: number, wiring: BusWiring): OneWireBus | undefined {
    return wiring.pin === undefined ? undefined : new PinBus(wiring.pin, wiring);
  }
}
