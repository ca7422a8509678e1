import type { Clock } from "../../src/ports/clock.ts";
import type { Pin, PinMode, PinOptions, Pins } from "../../src/ports/pins.ts";

/** Pins in memory. A level runs from 0 to 1. */
export class SimulatedPins implements Pins {
  /** Hears of each pin as it opens, and of each change in the level of an open one. */
  onLevel: ((pin: number, mode: PinMode, level: number) => void) | undefined = undefined;
  private readonly opened = new Map<number, { options: PinOptions; signal(): void }>();
  private readonly levels = new Map<number, number>();

  constructor(private readonly clock: Clock) {}

  open(options: PinOptions): Pin {
    const { pin, mode } = options;
    if (this.opened.has(pin)) throw new Error(`pin ${pin} is in use`);
    const edge = mode === "input" ? this.clock.alarm(options.onEdge) : undefined;
    const entry = { options, signal: () => edge?.set(this.clock.now()) };
    this.opened.set(pin, entry);
    if ("level" in options) this.levels.set(pin, options.level);
    this.onLevel?.(pin, mode, this.level(pin));
    return {
      read: () => this.level(pin),
      write: (level) => this.drive(pin, level),
      close: () => {
        edge?.close();
        if (this.opened.get(pin) === entry) this.opened.delete(pin);
      },
    };
  }

  /** Undefined unless the device has the pin open. */
  modeOf(pin: number): PinMode | undefined {
    return this.opened.get(pin)?.options.mode;
  }

  /** The pins that the device has open. */
  modes(): Map<number, PinMode> {
    return new Map([...this.opened].map(([pin, { options }]) => [pin, options.mode]));
  }

  /** An input that nothing has driven follows its pull. */
  level(pin: number): number {
    const options = this.opened.get(pin)?.options;
    return this.levels.get(pin) ?? (options?.mode === "input" && options.pull === "up" ? 1 : 0);
  }

  /** Puts a level on a pin, as a switch or a sensor would. */
  drive(pin: number, level: number): void {
    const before = this.level(pin);
    const entry = this.opened.get(pin);
    this.levels.set(pin, level);
    if (!entry || level === before) return;
    entry.signal();
    this.onLevel?.(pin, entry.options.mode, level);
  }
}
