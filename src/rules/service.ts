import { BitSet, NONE } from "../bytes/bit-set.ts";
import type { Model } from "../device/model/model.ts";
import { Kind, ParameterType, type Shape } from "../device/model/shape.ts";
import type { PreparedService, Service } from "../device/service.ts";
import type { RunningService, Tree } from "../device/state/tree.ts";
import { type Alarm, type Clock, NEVER } from "../ports/clock.ts";
import type { Host } from "../ports/host.ts";
import type { Rule } from "./options.ts";
import { compilePlan, type Plan, RULES } from "./plan.ts";
import { State } from "./stage.ts";

/** Rules that go on for this many rounds are in a loop that the application's listeners close. */
const MAX_ROUNDS = 16;

class RunningRules implements RunningService {
  private readonly state: State;
  /** The rules that have to run now, and the time at which each has to run again. */
  private readonly stale: BitSet;
  private readonly dues: Float64Array;
  private readonly alarm: Alarm;
  private alarmTime = NEVER;
  /** False until the device has started, and once it has closed. */
  private listening = false;
  private settling = false;

  constructor(
    private readonly plan: Plan,
    tree: Tree,
    private readonly clock: Clock,
  ) {
    this.state = new State(tree, plan.cells);
    this.stale = new BitSet(plan.chains.length);
    this.dues = new Float64Array(plan.chains.length).fill(-Infinity);
    this.alarm = clock.alarm(this.runDue.bind(this));
    const hear = this.hear.bind(this);
    for (const shape of tree.model.shapes) {
      if (plan.concerned[shape.index]) tree.callbacks.listen(shape, hear);
    }
  }

  get counters(): Readonly<Record<string, number>> {
    return this.state.counters;
  }

  /** The first values are those that `start` and the stored settings have left. */
  begin(): void {
    this.listening = true;
    this.runDue();
  }

  close(): void {
    this.listening = false;
    this.alarm.close();
  }

  private hear(id: number): void {
    if (!this.listening) return;
    const shape = this.state.tree.model.shapeOf(id);
    if (shape.kind === Kind.parameter && shape.type === ParameterType.trigger) {
      this.countFiring(shape, id);
    }
    this.markConcerned(shape, 0);
    this.settle();
  }

  private countFiring(shape: Shape, id: number): void {
    const places = this.plan.concerned[shape.index] as number[];
    for (let index = 0; index < places.length; index++) {
      const { sources } = this.plan.chains[places[index]];
      for (let each = 0; each < sources.length; each++) sources[each].countFiring(id, this.state);
    }
  }

  private markConcerned(shape: Shape, firstPlace: number): void {
    const places = this.plan.concerned[shape.index];
    for (let index = 0; places && index < places.length; index++) {
      if (places[index] >= firstPlace) this.stale.add(places[index]);
    }
  }

  private runDue(): void {
    const { dues } = this;
    const now = this.clock.now();
    let next = NEVER;
    for (let place = 0; place < dues.length; place++) {
      if (dues[place] <= now) this.stale.add(place);
      else next = Math.min(next, dues[place]);
    }
    this.alarm.set((this.alarmTime = next));
    this.settle();
  }

  /** Always takes the earliest stale rule, so that none sees half of a change. */
  private settle(): void {
    if (this.settling) return;
    this.settling = true;
    const { stale, state } = this;
    state.now = this.clock.now();
    let budget = MAX_ROUNDS * stale.capacity;
    for (let place = stale.next(0); place !== NONE && this.listening; place = stale.next(0)) {
      if (budget-- === 0) {
        const { shape } = this.plan.chains[place].target.address;
        state.tree.callbacks.fault(
          shape,
          "a rule and a listener keep changing each other's values",
        );
        break;
      }
      stale.delete(place);
      this.run(place);
    }
    this.settling = false;
  }

  private run(place: number): void {
    const { state } = this;
    const { stages, target } = this.plan.chains[place];
    state.due = NEVER;
    for (let index = 0; index < stages.length; index++) stages[index].run(state);
    target.run(state);
    // Within a listener, the tree would tell of this write only after the later rules have run.
    this.markConcerned(target.address.shape, place + 1);
    this.dues[place] = state.due;
    if (state.due < this.alarmTime && this.listening) this.alarm.set((this.alarmTime = state.due));
  }
}

class PreparedRules implements PreparedService {
  constructor(private readonly plan: Plan) {}

  start(tree: Tree, host: Host): RunningService {
    return new RunningRules(this.plan, tree, host.clock);
  }
}

/** It names no `errorCounters`, since those would move numbers under `diagnostics`. */
class Rules implements Service {
  readonly name = RULES;

  constructor(private readonly list: readonly Rule[]) {}

  prepare(model: Model): PreparedService {
    return new PreparedRules(compilePlan(model, this.list));
  }
}

type SensorField =
  | "id"
  | "kind"
  | "channel"
  | "simulated"
  | "present"
  | "temperature"
  | `${"level" | "output"}${"A" | "B"}`;

/** What services add. The rest of such a path is checked when the device is defined. */
type AddedPath =
  | `sensors/${string}/${SensorField}`
  | `dmx/${string}/${string}`
  | `sacn/${"counters" | "receive" | "send"}/${string}`
  | `${"diagnostics" | "settings"}/${string}`;

/** Of some paths, what the device's own tree must have. */
type OwnPath<Path extends string> = string extends Path
  ? never
  : Path extends AddedPath
    ? never
    : Path extends `${infer Pool}/*/${string}`
      ? Pool
      : Path;

/** Makes parameters follow others, through steps such as a scale, a threshold or a fade. */
export function rules<Path extends string = never>(
  list: readonly Rule<Path>[],
): Service<NoInfer<OwnPath<Path>>> {
  return new Rules(list);
}
