import Analog from "embedded:io/analog";
import Digital from "embedded:io/digital";
import PWM from "embedded:io/pwm";
import type { Pin, PinOptions, Pins, Pull } from "../../src/ports/pins.ts";

interface Io {
  /** In bits. A digital pin has one. */
  readonly resolution?: number;
  read?(): number | undefined;
  write?(value: number): void;
  close(): void;
}

class XsPin implements Pin {
  private readonly fullScale: number;

  constructor(private readonly io: Io) {
    this.fullScale = (1 << (io.resolution ?? 1)) - 1;
  }

  read(): number {
    return (this.io.read?.() ?? NaN) / this.fullScale;
  }

  write(level: number): void {
    this.io.write?.(Math.round(level * this.fullScale));
  }

  close(): void {
    this.io.close();
  }
}

function inputMode(pull: Pull): number {
  if (pull === "none") return Digital.Input;
  return pull === "up" ? Digital.InputPullUp : Digital.InputPullDown;
}

function openIo(options: PinOptions): Io {
  const { pin } = options;
  switch (options.mode) {
    case "input": {
      const edge = Digital.Rising | Digital.Falling;
      return new Digital({ pin, mode: inputMode(options.pull), edge, onReadable: options.onEdge });
    }
    case "output":
      return new Digital({ pin, mode: Digital.Output, initialValue: options.level });
    case "pwm":
      return new PWM({ pin, hz: options.hz });
    case "analog":
      return new Analog({ pin });
  }
}

/**
 * Pins on ECMA-419 IO. The firmware's manifest must include `hosts/xs/native/pins/manifest.json`.
 */
export class XsPins implements Pins {
  open(options: PinOptions): Pin {
    const pin = new XsPin(openIo(options));
    if (options.mode === "pwm") pin.write(options.level);
    return pin;
  }
}
