// Between the tree and the entries of the settings record.

import { type BitSet, NONE } from "../../bytes/bit-set.ts";
import { encodeUtf8 } from "../../bytes/utf8.ts";
import { NO_BYTES, Value, ValueType } from "../../bytes/value.ts";
import { toValue } from "../handles/conversion.ts";
import { Kind, type ParameterShape, ParameterType, type RouteShape } from "../model/shape.ts";
import { signalNumber } from "../model/signals.ts";
import { Operation } from "../state/router.ts";
import type { Tree } from "../state/tree.ts";
import { choiceIndex, Origin, Status } from "../state/values.ts";
import { EntryReader, EntryWriter } from "./entries.ts";
import { settingAt, settingPath } from "./paths.ts";

const NO_SOURCES: readonly number[] = Object.freeze([]);

export function sourcesOf(tree: Tree, { parent, first }: RouteShape, id: number): number[] {
  const { connected } = tree.router(parent);
  const numbers = [];
  let source = connected.next(id - first, 0);
  for (; source !== NONE; source = connected.next(id - first, source + 1)) {
    numbers.push(signalNumber(parent.sources, source));
  }
  return numbers;
}

/** A choice is stored by its name, which outlasts a change in the order of the choices. */
function valueOf(tree: Tree, shape: ParameterShape, id: number, value: Value): Value {
  tree.read(id, value);
  if (shape.type !== ParameterType.enumeration || value.type === ValueType.null) return value;
  const name = encodeUtf8(shape.choices[choiceIndex(shape, value.number)].name);
  return value.setString(name, 0, name.length);
}

/** The entries for some settings. */
export function takeSnapshot(tree: Tree, ids: BitSet): Uint8Array {
  const writer = new EntryWriter();
  const value = new Value();
  for (let id = ids.next(0); id !== NONE; id = ids.next(id + 1)) {
    const shape = tree.model.shapeOf(id) as ParameterShape | RouteShape;
    const path = settingPath(shape, id);
    if (shape.kind === Kind.route) writer.sources(path, sourcesOf(tree, shape, id));
    else writer.value(path, valueOf(tree, shape, id, value));
  }
  return writer.contents;
}

function putRoute(tree: Tree, shape: RouteShape, id: number, sources?: readonly number[]): boolean {
  if (!sources) return false;
  const router = tree.router(shape.parent);
  const request = [id - shape.first, Operation.absolute, sources, sources.length] as const;
  if (router.judge(...request, Origin.application) !== Status.ok) return false;
  return router.route(...request, Origin.application) === Status.ok;
}

function putValue(tree: Tree, shape: ParameterShape, id: number, value?: Value): boolean {
  if (!value) return false;
  const named = shape.type === ParameterType.enumeration && value.type === ValueType.string;
  if (named && toValue(shape, value.toPlain(), value, NO_BYTES) !== Status.ok) return false;
  if (tree.check(id, value, Origin.application) !== Status.ok) return false;
  return tree.write(id, value, Origin.application) === Status.ok;
}

/**
 * Gives the tree what is stored, through the validation that every write passes. `onEntry` hears
 * of each entry that still names a setting, and whether that took it.
 */
export function applySnapshot(
  tree: Tree,
  contents: Uint8Array,
  onEntry?: (id: number, taken: boolean) => void,
): void {
  const reader = new EntryReader(contents);
  const value = new Value();
  while (reader.next()) {
    const id = settingAt(tree.model, reader.path());
    if (id === NONE) continue;
    const shape = tree.model.shapeOf(id);
    let taken = false;
    if (shape.kind === Kind.route) taken = putRoute(tree, shape, id, reader.sources());
    if (shape.kind === Kind.parameter) taken = putValue(tree, shape, id, reader.value(value));
    onEntry?.(id, taken);
  }
}

/** Disconnects the targets among `ids`, so that a matrix's limits leave room for stored routes. */
export function clearRoutes(tree: Tree, ids: BitSet): void {
  for (let id = ids.next(0); id !== NONE; id = ids.next(id + 1)) {
    const shape = tree.model.shapeOf(id);
    if (shape.kind === Kind.route) putRoute(tree, shape, id, NO_SOURCES);
  }
}
