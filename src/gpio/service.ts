import { Value } from "../bytes/value.ts";
import type { Model } from "../device/model/model.ts";
import type { PreparedService, Service } from "../device/service.ts";
import type { RunningService, Tree } from "../device/state/tree.ts";
import { type Host, requirePort } from "../ports/host.ts";
import { AnalogInput } from "./analog-input.ts";
import { DigitalInput } from "./digital-input.ts";
import type { GpioOptions } from "./options.ts";
import { Output } from "./output.ts";
import { compileWire, GPIO, pinsOf, type Wire } from "./wiring.ts";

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
