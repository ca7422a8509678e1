import NativePin from "cinderwire:pins";
import type { Pin, PinOptions, Pins } from "../../src/ports/pins.ts";

/** The chip's pins. The firmware's manifest must include `hosts/xs/native/pins/manifest.json`. */
export class XsPins implements Pins {
  open(options: PinOptions): Pin {
    return new NativePin(options);
  }
}
