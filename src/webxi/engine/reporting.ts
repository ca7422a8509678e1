import { BitSet } from "../../bytes/bit-set.ts";
import { descendantId, Kind, type Shape } from "../../device/model/shape.ts";
import { Flag } from "./plan/flags.ts";
import type { Plan } from "./plan/plan.ts";
import { isMeter } from "./plan/series.ts";

/** Which elements have the ReportChange flag. */
export class Reporting {
  /** The elements that differ from the plan. Most devices never need it. */
  private toggled: BitSet | undefined = undefined;

  constructor(private readonly plan: Plan) {}

  /** A monitor hears of all but the meters, which reach it as sequences. */
  has(shape: Shape, id: number, forMonitor = false): boolean {
    if (shape.kind === Kind.parameter && !shape.readable) return false;
    if (forMonitor) return !isMeter(shape);
    return this.planned(shape) !== (this.toggled?.has(id) ?? false);
  }

  /** Sets the flag of an element and of all under it. */
  set(topId: number, on: boolean): void {
    const { model } = this.plan;
    const top = model.shapeOf(topId);
    this.toggled ??= new BitSet(model.size.ids);
    for (let index = top.index; index < top.end; index++) {
      const shape = model.shapes[index];
      const first = descendantId(top, topId, shape);
      for (let id = first; id < first + shape.count / top.count; id++) {
        this.toggled.put(id, this.planned(shape) !== on);
      }
    }
  }

  private planned(shape: Shape): boolean {
    return (this.plan.flags[shape.index] & Flag.ReportChange) !== 0;
  }
}
