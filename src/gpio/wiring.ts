// Checks each binding against its parameter, when the device is defined.

import { DefinitionError, wholeOption } from "../device/definition/element.ts";
import type { Model } from "../device/model/model.ts";
import { type ParameterShape, ParameterType } from "../device/model/shape.ts";
import type { PinMode, Pull } from "../ports/pins.ts";
import type { AnalogBinding, GpioOptions, InputBinding, OutputBinding } from "./options.ts";
import type { PinBinding, PwmBinding } from "./options.ts";

export const GPIO = "gpio";

const MAX_PIN = 255;
const MAX_TIME = 3_600_000;
/** What an ESP32 can make with ten bits of duty. */
const MIN_HZ = 20;
const MAX_HZ = 40_000;

/** The options that each mode takes, beside its pin and `invert`. */
const OPTIONS: Readonly<Record<PinMode, readonly string[]>> = Object.freeze({
  input: Object.freeze(["pull", "debounce"]),
  output: Object.freeze([]),
  pwm: Object.freeze(["hz", "range"]),
  analog: Object.freeze(["interval", "deadband", "range"]),
});

type AnyBinding = Partial<InputBinding & OutputBinding & PwmBinding & AnalogBinding>;

/** A pin that a device uses. */
interface PinUse {
  readonly path: string;
  readonly mode: PinMode;
  readonly pin: number;
}

/** A binding with every default filled in. */
export interface Wire extends PinUse {
  readonly shape: ParameterShape;
  readonly invert: boolean;
  readonly pull: Pull;
  readonly debounce: number;
  readonly hz: number;
  readonly interval: number;
  readonly deadband: number;
  /** The values at no signal and at full signal. */
  readonly low: number;
  readonly high: number;
}

function fail(path: string, problem: string): never {
  throw new DefinitionError(`${GPIO} ${path}`, problem);
}

function useOf(path: string, binding: PinBinding): PinUse {
  const keys = Object.keys(binding ?? {});
  const modes = keys.filter((key) => Object.hasOwn(OPTIONS, key)) as PinMode[];
  if (modes.length !== 1) fail(path, "give its pin as one of input, output, pwm or analog.");
  const [mode] = modes;
  const known = ["invert", ...OPTIONS[mode]];
  const stray = keys.find((key) => key !== mode && !known.includes(key));
  if (stray) fail(path, `"${stray}" is no option of ${mode}. It takes ${known.join(", ")}.`);
  const pin = (binding as AnyBinding)[mode] as number;
  return { path, mode, pin: wholeOption(`${GPIO} ${path}`, mode, pin, 0, MAX_PIN) };
}

/** The pins that some options use. Throws if two of them are the same. */
export function pinsOf(options: GpioOptions): PinUse[] {
  const uses = Object.entries(options).map(([path, binding]) => useOf(path, binding));
  for (const { path, pin } of uses) {
    const first = uses.find((other) => other.pin === pin) as PinUse;
    if (first.path !== path) fail(path, `${first.path} has pin ${pin} too. Move one.`);
  }
  return uses;
}

function rangeOf({ path, mode }: PinUse, shape: ParameterShape, binding: AnyBinding): number[] {
  const { type, min, max } = shape;
  if (mode === "input" || mode === "output") {
    const fits =
      type === ParameterType.boolean || (type === ParameterType.trigger && mode === "input");
    if (!fits) fail(path, `a digital ${mode} needs a boolean. For a number, use pwm or analog.`);
    return [0, 1];
  }
  if (type !== ParameterType.integer && type !== ParameterType.real) {
    fail(path, `${mode} needs an integer or a real. For a boolean, use input or output.`);
  }
  if (!binding.range && !(shape.hasMin && shape.hasMax)) {
    fail(path, "give the parameter a min and a max, or the pin a range.");
  }
  const [low, high] = binding.range ?? [min.number, max.number];
  if (!Number.isFinite(high - low) || low === high) {
    fail(path, "give the pin a range of two different finite numbers.");
  }
  return [low, high];
}

export function compileWire(model: Model, use: PinUse, binding: AnyBinding): Wire {
  const { path } = use;
  const { invert = false, pull = "none", debounce = 20, hz = 1000 } = binding;
  const { interval = 100, deadband = 0.005 } = binding;
  const shape = model.parameterAt(path, GPIO);
  const [low, high] = rangeOf(use, shape, binding);
  if (!["up", "down", "none"].includes(pull)) fail(path, 'pull is "up", "down" or "none".');
  if (!(deadband >= 0 && deadband < 1)) fail(path, "give a deadband from 0 to below 1.");
  wholeOption(`${GPIO} ${path}`, "debounce", debounce, 0, MAX_TIME);
  wholeOption(`${GPIO} ${path}`, "hz", hz, MIN_HZ, MAX_HZ);
  wholeOption(`${GPIO} ${path}`, "interval", interval, 1, MAX_TIME);
  return { ...use, shape, invert, pull, debounce, hz, interval, deadband, low, high };
}
