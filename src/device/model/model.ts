import { NONE } from "../../bytes/bit-set.ts";
import { DefinitionError } from "../definition/element.ts";
import { Kind, type NodeShape, type ParameterShape, type Shape } from "./shape.ts";

/** The id of the device's own node. */
export const ROOT = 0;

/** The immutable tables of a device. XS keeps them in flash. */
export class Model {
  readonly root: NodeShape;
  /** The shapes of one element each, by id. Their ids come first. */
  private readonly singles: readonly Shape[];
  /** The shapes of several elements, by their first id. */
  private readonly repeated: readonly Shape[];

  constructor(
    /** Every shape, each before its descendants. */
    readonly shapes: readonly Shape[],
    /** How many ids, value cells and value bytes the device needs. */
    readonly size: { readonly ids: number; readonly cells: number; readonly bytes: number },
    /** How many shapes the definition's own tree has. Those that services add follow them. */
    readonly ownShapes: number,
  ) {
    this.root = shapes[0] as NodeShape;
    this.singles = shapes.filter((shape) => shape.count === 1);
    this.repeated = shapes.filter((shape) => shape.count > 1);
  }

  shapeOf(id: number): Shape {
    if (id < this.singles.length) return this.singles[id];
    let low = 0;
    let high = this.repeated.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.repeated[middle].first <= id) low = middle;
      else high = middle - 1;
    }
    return this.repeated[low];
  }

  /** The id of the declared element at a path such as `lights/house`, or `NONE`. */
  find(path: string): number {
    let shape: Shape | undefined = this.root;
    for (const name of path.split("/")) {
      shape = shape?.children.find((child) => child.name === name);
    }
    return shape?.count === 1 && !shape.member ? shape.first : NONE;
  }

  /** The parameter that an option of `service` names. Its id is `first`. */
  parameterAt(path: string, service: string): ParameterShape {
    const id = this.find(path);
    const shape = id === NONE ? undefined : this.shapeOf(id);
    if (shape?.kind === Kind.parameter) return shape;
    const problem = shape ? "is not a parameter" : "is not in the tree";
    throw new DefinitionError(service, `"${path}" ${problem}. Give a parameter's path.`);
  }

  /** The largest `measure` of any shape, for sizing a buffer. */
  largest(measure: (shape: Shape) => number): number {
    return this.shapes.reduce((most, shape) => Math.max(most, measure(shape)), 0);
  }

  /** The room that the longest string or octets value needs. */
  get maxValueBytes(): number {
    return this.largest((shape) => (shape.kind === Kind.parameter ? shape.maxBytes : 0));
  }
}
