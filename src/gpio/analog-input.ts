import type { Value } from "../bytes/value.ts";
import { ParameterType } from "../device/model/shape.ts";
import type { Tree } from "../device/state/tree.ts";
import { Origin } from "../device/state/values.ts";
import type { Alarm, Clock } from "../ports/clock.ts";
import type { Pin, Pins } from "../ports/pins.ts";
import type { Wire } from "./wiring.ts";

/** A pin that is read at intervals, and sets its parameter when it has moved by more than noise. */
export class AnalogInput {
  private readonly pin: Pin;
  private readonly alarm: Alarm;
  /** The level that last counted. */
  private level = Infinity;

  constructor(
    private readonly wire: Wire,
    private readonly tree: Tree,
    private readonly value: Value,
    pins: Pins,
    private readonly clock: Clock,
  ) {
    this.pin = pins.open({ mode: "analog", pin: wire.pin });
    this.alarm = clock.alarm(this.sample.bind(this));
    this.alarm.set(clock.now());
  }

  close(): void {
    this.alarm.close();
    this.pin.close();
  }

  private sample(): void {
    const { interval, deadband, invert } = this.wire;
    this.alarm.set(this.clock.now() + interval);
    const level = this.pin.read();
    if (Number.isNaN(level) || level === this.level) return;
    // The ends always count, so that a fader can close.
    if (Math.abs(level - this.level) < deadband && level > 0 && level < 1) return;
    this.level = level;
    this.show(invert ? 1 - level : level);
  }

  private show(share: number): void {
    const { shape, low, high } = this.wire;
    const scaled = low * (1 - share) + high * share;
    const number = Math.min(Math.max(scaled, shape.min.number), shape.max.number);
    if (shape.type === ParameterType.real) this.value.setReal(number);
    else this.value.setInteger(Math.round(number));
    this.tree.write(shape.first, this.value, Origin.binding);
  }
}
