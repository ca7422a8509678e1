/* global trace */

// The SDK's simulator has no pins. Here an output traces its level, and drives the input that
// `jumpers` in `mc/config` gives for it, as in `{ "2": 4 }`.

import config from "mc/config";
import Timer from "timer";

const PWM_STEPS = 1023;

/** A map made during preload would be read-only. */
const opened = () => (globalThis.simulatedPins ??= new Map());

export default class Pin {
  constructor({ pin, mode, pull, level, onEdge }) {
    if (opened().has(pin)) throw new Error("in use");
    opened().set(pin, this);
    this.pin = pin;
    this.steps = mode === "pwm" ? PWM_STEPS : 1;
    this.isAnalog = mode === "analog";
    this.level = pull === "up" ? 1 : 0;
    this.onEdge = onEdge;
    if (level !== undefined) this.write(level);
  }

  read() {
    return this.isAnalog ? this.level : Math.round(this.level);
  }

  write(level) {
    trace(`pin ${this.pin}: ${Math.round(level * this.steps)} of ${this.steps}\n`);
    const input = opened().get(config.jumpers?.[this.pin]);
    if (!input) return;
    input.level = level;
    Timer.set(() => input.onEdge?.());
  }

  close() {
    this.onEdge = undefined;
    opened().delete(this.pin);
  }
}
