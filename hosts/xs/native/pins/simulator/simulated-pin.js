/* global trace */

// The SDK's simulator has no pins. These stand in for them: an output traces its level, and drives
// the input that `jumpers` in `mc/config` gives for it, as in `{ "2": 4 }`.

import config from "mc/config";
import Timer from "timer";

/** A map made during preload would be read-only. */
const opened = () => (globalThis.simulatedPins ??= new Map());

export default class SimulatedPin {
  constructor({ pin, onReadable }, level = 0) {
    if (opened().has(pin)) throw new Error("in use");
    opened().set(pin, this);
    this.pin = pin;
    this.level = level;
    this.onReadable = onReadable;
  }

  get fullScale() {
    return (1 << (this.resolution ?? 1)) - 1;
  }

  read() {
    return Math.round(this.level * this.fullScale);
  }

  write(value) {
    trace(`pin ${this.pin}: ${value} of ${this.fullScale}\n`);
    const input = opened().get(config.jumpers?.[this.pin]);
    if (!input) return;
    input.level = value / this.fullScale;
    Timer.set(() => input.onReadable?.());
  }

  close() {
    this.onReadable = undefined;
    opened().delete(this.pin);
  }
}
