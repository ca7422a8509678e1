import { type Value, ValueType } from "../bytes/value.ts";
import type { Tree } from "../device/state/tree.ts";
import type { Pin, Pins } from "../ports/pins.ts";
import type { Wire } from "./wiring.ts";

/** A digital or PWM pin that follows its parameter at once. Null switches it off. */
export class Output {
  private pin: Pin | undefined;

  constructor(
    private readonly wire: Wire,
    private readonly tree: Tree,
    private readonly value: Value,
    pins: Pins,
  ) {
    const { mode, pin, hz } = wire;
    const level = this.level();
    this.pin = pins.open(
      mode === "pwm" ? { mode, pin, level, hz } : { mode: "output", pin, level },
    );
    tree.callbacks.listen(wire.shape, this.follow.bind(this));
  }

  close(): void {
    this.pin?.close();
    this.pin = undefined;
  }

  private follow(): void {
    this.pin?.write(this.level());
  }

  private level(): number {
    const { shape, low, high, invert } = this.wire;
    const { type, number } = this.tree.read(shape.first, this.value);
    const share = type === ValueType.null ? 0 : (number - low) / (high - low);
    const level = Math.min(Math.max(share, 0), 1);
    return invert ? 1 - level : level;
  }
}
