import { BitSet } from "../bytes/bit-set.ts";
import { Kind } from "../device/model/shape.ts";
import { clearRoutes } from "../device/persistence/snapshot.ts";
import type { Tree } from "../device/state/tree.ts";
import { Origin } from "../device/state/values.ts";
import { type Alarm, type Clock, NEVER } from "../ports/clock.ts";
import type { Pin, Pins, Pull } from "../ports/pins.ts";

export const DEFAULT_HOLD_TIME = 5000;

/** A button between a pin and ground. */
export interface ResetButtonOptions {
  /** Its GPIO number. */
  readonly pin: number;
  /** `"up"` unless given. A pin with a resistor of its own takes `"none"`. */
  readonly pull?: Exclude<Pull, "down">;
  /** For how many ms it must be held, from 1,000 to 60,000: 5,000 unless given. */
  readonly holdTime?: number;
}

/** Gives all that is marked `persist` its default, so that services and peers hear of it. */
export function restoreDefaults(tree: Tree): void {
  const routes = new BitSet(tree.model.size.ids);
  for (const shape of tree.model.shapes.filter(({ persist }) => persist)) {
    for (let index = 0; index < shape.count; index++) {
      if (shape.kind === Kind.route) routes.add(shape.first + index);
      if (shape.kind !== Kind.parameter) continue;
      const initial = shape.initial[Math.min(index, shape.initial.length - 1)];
      tree.write(shape.first + index, initial, Origin.application);
    }
  }
  clearRoutes(tree, routes);
}

/** Calls `onHeld` once the button has been pressed and held. */
export class ResetButton {
  private readonly pin: Pin;
  private readonly alarm: Alarm;
  /** One that is stuck, or a shorted wire, must not wipe the box at every start. */
  private wasReleased = false;

  constructor(
    private readonly options: ResetButtonOptions,
    pins: Pins,
    private readonly clock: Clock,
    onHeld: () => void,
  ) {
    const { pin, pull = "up" } = options;
    this.pin = pins.open({ mode: "input", pin, pull, onEdge: this.onEdge.bind(this) });
    this.alarm = clock.alarm(onHeld);
    this.onEdge();
  }

  close(): void {
    this.alarm.close();
    this.pin.close();
  }

  /** Each bounce starts the time anew. */
  private onEdge(): void {
    const isPressed = this.pin.read() === 0;
    this.wasReleased ||= !isPressed;
    const { holdTime = DEFAULT_HOLD_TIME } = this.options;
    this.alarm.set(isPressed && this.wasReleased ? this.clock.now() + holdTime : NEVER);
  }
}
