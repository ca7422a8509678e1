import type { Value } from "../bytes/value.ts";
import { ParameterType } from "../device/model/shape.ts";
import type { Tree } from "../device/state/tree.ts";
import { Origin } from "../device/state/values.ts";
import type { Alarm, Clock } from "../ports/clock.ts";
import type { Pin, Pins } from "../ports/pins.ts";
import type { Wire } from "./wiring.ts";

/** A pin that is read once it has been quiet for the debounce time, also at start-up. */
export class DigitalInput {
  private readonly pin: Pin;
  private readonly alarm: Alarm;
  /** Undefined before the first reading. */
  private active: boolean | undefined = undefined;

  constructor(
    private readonly wire: Wire,
    private readonly tree: Tree,
    private readonly value: Value,
    pins: Pins,
    private readonly clock: Clock,
  ) {
    const { pin, pull } = wire;
    this.pin = pins.open({ mode: "input", pin, pull, onEdge: this.wait.bind(this) });
    this.alarm = clock.alarm(this.settle.bind(this));
    this.wait();
  }

  close(): void {
    this.alarm.close();
    this.pin.close();
  }

  private wait(): void {
    this.alarm.set(this.clock.now() + this.wire.debounce);
  }

  private settle(): void {
    const { shape, invert } = this.wire;
    const before = this.active;
    const active = (this.active = (this.pin.read() !== 0) !== invert);
    if (active === before) return;
    // A button that is stuck, or held at start-up, has not been pressed.
    if (shape.type === ParameterType.trigger && before !== false) return;
    this.tree.write(shape.first, this.value.setBoolean(active), Origin.binding);
  }
}
