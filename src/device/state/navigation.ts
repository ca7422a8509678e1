// Walks over the elements that exist now. Nothing here allocates.

import { NONE } from "../../bytes/bit-set.ts";
import { copy } from "../../bytes/kernels/copy.ts";
import type { Value } from "../../bytes/value.ts";
import type { Model } from "../model/model.ts";
import { descendantId, Kind, repeatIndex, type Shape } from "../model/shape.ts";
import { signalIndex, signalNumber } from "../model/signals.ts";
import type { Tree } from "./tree.ts";

const DIGIT_ZERO = 0x30;

/** A prefix of one letter, and the ten digits of the largest number. */
const MAX_SIGNAL_NAME_BYTES = 11;

export function numberOf(tree: Tree, id: number): number {
  const shape = tree.model.shapeOf(id);
  if (shape.signals) return signalNumber(shape.signals, repeatIndex(shape, id));
  return shape.member === shape ? tree.members(shape).numberOf(id) : shape.number;
}

/** Writes an element's numbers, from the root down, and returns how many there are. */
export function pathOf(tree: Tree, id: number, path: Int32Array): number {
  const { depth } = tree.model.shapeOf(id);
  for (let level = depth - 1, above = id; level >= 0; level--) {
    path[level] = numberOf(tree, above);
    above = tree.parentOf(above);
  }
  return depth;
}

/** The size of the `scratch` that `nameOf` needs. */
export function maxNameBytes(model: Model): number {
  const longest = model.largest((shape) => (shape.kind === Kind.node ? shape.maxNameBytes : 0));
  return Math.max(longest, MAX_SIGNAL_NAME_BYTES);
}

/** An element's name in UTF-8. One that is not constant is put in `scratch`. */
export function nameOf(tree: Tree, id: number, name: Value, scratch: Uint8Array): Value {
  const shape = tree.model.shapeOf(id);
  if (shape.member === shape) {
    const { bytes, start, end } = tree.members(shape).nameOf(id, name);
    return name.setString(scratch, 0, copy(bytes, start, end, scratch, 0));
  }
  const { identifier } = shape;
  if (!shape.signals) return name.setString(identifier, 0, identifier.length);

  const number = numberOf(tree, id);
  let end = copy(identifier, 0, identifier.length, scratch, 0);
  let power = 1;
  while (power * 10 <= number) power *= 10;
  for (; power >= 1; power /= 10) {
    scratch[end++] = DIGIT_ZERO + (Math.floor(number / power) % 10);
  }
  return name.setString(scratch, 0, end);
}

function withNumber(sorted: readonly Shape[], number: number): Shape | undefined {
  let low = 0;
  let high = sorted.length - 1;
  // Numbers usually count from 1, which makes the first guess right.
  let middle = number >= 1 && number <= sorted.length ? number - 1 : high >> 1;
  for (; low <= high; middle = (low + high) >> 1) {
    const shape = sorted[middle];
    if (shape.number === number) return shape;
    if (shape.number < number) low = middle + 1;
    else high = middle - 1;
  }
  return undefined;
}

/** The child with this number, listed or not, or `NONE`. */
export function childByNumber(tree: Tree, parent: number, number: number): number {
  const shape = tree.model.shapeOf(parent);
  if (shape.children.length === 0) return NONE;
  const only = shape.children[0];
  if (only.member === only) return tree.members(only).byNumber(number);
  if (only.signals) {
    const index = signalIndex(only.signals, number);
    return index === NONE ? NONE : descendantId(shape, parent, only) + index;
  }
  const child = withNumber(shape.childrenByNumber, number);
  return child ? descendantId(shape, parent, child) : NONE;
}

/** The element at the first `length` numbers of `path`, or `NONE`. */
export function elementAt(tree: Tree, path: Int32Array, length: number): number {
  const { root } = tree.model;
  let id = length > 0 && path[0] === root.number ? root.first : NONE;
  for (let level = 1; level < length && id !== NONE; level++) {
    id = childByNumber(tree, id, path[level]);
  }
  return id;
}

/** The listed child that follows `previous`, or the first if that is `NONE`. Ends with `NONE`. */
export function nextChild(tree: Tree, parent: number, previous: number): number {
  const shape = tree.model.shapeOf(parent);
  let position = 0;
  let index = 0;
  if (previous !== NONE) {
    const before = tree.model.shapeOf(previous);
    position = before.position;
    index = repeatIndex(before, previous) + 1;
  }
  for (; position < shape.children.length; position++, index = 0) {
    const child = shape.children[position];
    const first = descendantId(shape, parent, child);
    for (; child.listed && index < child.repeat; index++) {
      if (tree.exists(first + index)) return first + index;
    }
  }
  return NONE;
}
