import type { Pull } from "../ports/pins.ts";

interface Invertible {
  /** Makes the pin low where it would be high, as a switch to ground or a sinking driver needs. */
  readonly invert?: boolean;
}

interface Scaled extends Invertible {
  /** The values at no signal and at full signal: the parameter's `min` and `max` unless given. */
  readonly range?: readonly [number, number];
}

/** A pin that sets a boolean, or fires a trigger each time that it becomes active. */
export interface InputBinding extends Invertible {
  /** The pin that drives a boolean, or fires a trigger. */
  readonly input: number;
  /** `"none"` unless given. */
  readonly pull?: Pull;
  /** How long the level must stand before it counts: 20 ms unless given. */
  readonly debounce?: number;
}

/** A pin that follows a boolean. */
export interface OutputBinding extends Invertible {
  /** The pin that a boolean drives. */
  readonly output: number;
}

/** A pin whose duty cycle follows a number. */
export interface PwmBinding extends Scaled {
  /** The pin whose duty cycle a number drives. */
  readonly pwm: number;
  /** The frequency, from 20 to 40,000: 1,000 unless given. */
  readonly hz?: number;
}

/** A pin whose voltage sets a number. */
export interface AnalogBinding extends Scaled {
  /** The pin whose voltage drives a number. */
  readonly analog: number;
  /** The time between readings: 100 ms unless given. */
  readonly interval?: number;
  /** The least change that counts, as a share of full scale: 0.005 unless given. */
  readonly deadband?: number;
}

/** One pin, named by its GPIO number, and what it does. */
export type PinBinding = InputBinding | OutputBinding | PwmBinding | AnalogBinding;

/** Options of `gpio`: a pin for each of some parameters, by path. */
export type GpioOptions<Path extends string = string> = Readonly<Record<Path, PinBinding>>;
