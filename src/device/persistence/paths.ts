// The path under which a setting is stored. What repeats for each signal has the signal's number
// after its name: `router/route3`, `routerLabels/targets/t3`.

import { NONE } from "../../bytes/bit-set.ts";
import type { Model } from "../model/model.ts";
import { ancestorId, descendantId, Kind, repeatIndex, type Shape } from "../model/shape.ts";
import { signalIndex, signalNumber } from "../model/signals.ts";

export function settingPath(shape: Shape, id: number): string {
  const { parent, name, signals } = shape;
  const own = signals ? `${name}${signalNumber(signals, repeatIndex(shape, id))}` : name;
  return parent?.parent ? `${settingPath(parent, ancestorId(shape, id, parent))}/${own}` : own;
}

/** Which of a shape's repeats has this name, or `NONE`. */
function repeatNamed({ name, signals }: Shape, wanted: string): number {
  if (!signals) return name === wanted ? 0 : NONE;
  return wanted.startsWith(name) ? signalIndex(signals, Number(wanted.slice(name.length))) : NONE;
}

function childNamed(shape: Shape, id: number, name: string): number {
  const children = shape.kind === Kind.matrix ? [shape.routes, ...shape.children] : shape.children;
  for (let index = 0; index < children.length; index++) {
    const repeat = repeatNamed(children[index], name);
    if (repeat !== NONE) return descendantId(shape, id, children[index]) + repeat;
  }
  return NONE;
}

/** The element at a stored path, or `NONE` if it is gone or is a setting no longer. */
export function settingAt(model: Model, path: string): number {
  let id = model.root.first;
  for (const name of path.split("/")) {
    id = childNamed(model.shapeOf(id), id, name);
    if (id === NONE) return NONE;
  }
  return model.shapeOf(id).persist ? id : NONE;
}
