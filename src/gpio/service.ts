import { Value, ValueType } from "../bytes/value.ts";
import type { Model } from "../device/model/model.ts";
import { ParameterType } from "../device/model/shape.ts";
import type { PreparedService, Service } from "../device/service.ts";
import type { RunningService, Tree } from "../device/state/tree.ts";
import { Origin } from "../device/state/values.ts";
import type { Alarm, Clock } from "../ports/clock.ts";
import { type Host, requirePort } from "../ports/host.ts";
import type { Pin, Pins } from "../ports/pins.ts";
import type { GpioOptions } from "./options.ts";
import { compileWire, GPIO, pinsOf, type Wire } from "./wiring.ts";

/** A pin that is read once it has been quiet for the debounce time, also at start-up. */
class DigitalInput {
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

/** A pin that is read at intervals, and sets its parameter when it has moved by more than noise. */
class AnalogInput {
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

const BINDERS = Object.freeze({
  input: DigitalInput,
  output: Output,
  pwm: Output,
  analog: AnalogInput,
});

class RunningGpio implements RunningService {
  readonly counters = { failedPins: 0 };
  private readonly bound: { close(): void }[] = [];

  constructor(wires: readonly Wire[], tree: Tree, host: Host) {
    const pins = requirePort(host, "pins", GPIO);
    const value = new Value();
    for (const wire of wires) {
      try {
        this.bound.push(new BINDERS[wire.mode](wire, tree, value, pins, host.clock));
      } catch (error) {
        // Failing to start would restart a board for ever, out of reach of a firmware update.
        this.counters.failedPins++;
        host.warn(`Pin ${wire.pin} cannot be the ${wire.mode} of ${wire.path}: ${String(error)}`);
      }
    }
  }

  close(): void {
    for (const each of this.bound.splice(0)) each.close();
  }
}

class PreparedGpio implements PreparedService {
  constructor(private readonly wires: readonly Wire[]) {}

  start(tree: Tree, host: Host): RunningService {
    return new RunningGpio(this.wires, tree, host);
  }
}

class Gpio<Path extends string> implements Service<Path> {
  readonly name = GPIO;
  readonly paths: readonly Path[];
  readonly errorCounters = ["failedPins"];

  constructor(private readonly options: GpioOptions) {
    this.paths = Object.keys(options) as Path[];
  }

  prepare(model: Model): PreparedService {
    const { options } = this;
    const wires = pinsOf(options).map((use) => compileWire(model, use, options[use.path]));
    return new PreparedGpio(wires);
  }
}

/** Binds parameters to pins: digital inputs and outputs, PWM, and analogue inputs. */
export function gpio<Path extends string = never>(
  options: GpioOptions<Path>,
): Service<NoInfer<Path>> {
  return new Gpio<Path>(options);
}
