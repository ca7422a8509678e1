import { Value } from "../../bytes/value.ts";
import type { ParameterShape } from "../model/shape.ts";
import { maxNameBytes } from "../state/navigation.ts";
import type { Tree } from "../state/tree.ts";
import { Origin, Status } from "../state/values.ts";
import { fromValue, toValue } from "./conversion.ts";

/** Gets and sets application values. All the handles of a device share one, and its buffers. */
export class Accessor {
  readonly scratch: Uint8Array;
  private readonly value = new Value();

  constructor(readonly tree: Tree) {
    this.scratch = new Uint8Array(Math.max(tree.model.maxValueBytes, maxNameBytes(tree.model)));
  }

  shapeOf(id: number): ParameterShape {
    return this.tree.model.shapeOf(id) as ParameterShape;
  }

  get(id: number): unknown {
    const shape = this.shapeOf(id);
    return fromValue(shape, this.tree.values.read(shape, id, this.value));
  }

  set(id: number, plain: unknown): boolean {
    const { tree, value } = this;
    const converted = toValue(this.shapeOf(id), plain, value, this.scratch);
    const status =
      converted === Status.ok ? tree.write(id, value, Origin.application) : tree.refuse(converted);
    return status === Status.ok;
  }
}
