// A service for which something is read-only gets tables of its own, with the same ids, and a view
// of the tree through them. So it both shows and obeys the narrower access, knowing nothing of it.

import { NONE } from "../../bytes/bit-set.ts";
import type { Value } from "../../bytes/value.ts";
import { isServiceSetting, SETTINGS_SCHEMA } from "../adjustable.ts";
import { DefinitionError } from "../definition/element.ts";
import type { Draft } from "../model/draft.ts";
import { Model } from "../model/model.ts";
import { type FunctionShape, Kind, type LabelShapes } from "../model/shape.ts";
import type { MatrixShape, Shape } from "../model/shape.ts";
import type { Calls } from "../state/calls.ts";
import type { Router } from "../state/router.ts";
import { Tree } from "../state/tree.ts";
import { Origin, Status } from "../state/values.ts";

function shapesAt(model: Model, path: string, place: string): Shape[] {
  const id = model.find(path);
  if (id === NONE)
    throw new DefinitionError(place, `"${path}" is not in the tree. Check the path.`);
  const shape = model.shapeOf(id);
  // Some settings stand beside what they act on, such as a DMX line's universe.
  if (shape.schemas.includes(SETTINGS_SCHEMA)) {
    return [shape, ...model.shapes.filter((other) => isServiceSetting(model, other))];
  }
  return shape.kind === Kind.matrix ? [shape, ...shape.labels.map(({ node }) => node)] : [shape];
}

/**
 * Tables that can be changed without touching `model`. A shape takes some 700 bytes of flash, so
 * each inherits from its original, and has of its own only what leads to other shapes.
 */
function overlay({ shapes, size, ownShapes }: Model): Model {
  const twins = new Map<unknown, object>(shapes.map((it) => [it, Object.create(it) as object]));
  // A link is a shape, or a list of shapes or of a matrix's labels.
  const isLink = (member: unknown): boolean => {
    const [first] = (Array.isArray(member) ? member : [member]) as (LabelShapes | undefined)[];
    return twins.has(first) || twins.has(first?.node);
  };
  const linksOf = (holder: object): object => {
    const links = Object.entries(holder).filter(([, member]) => isLink(member));
    return Object.fromEntries(links.map(([key, link]) => [key, twinOf(link as object)]));
  };
  const twinOf = (link: object): object => {
    if (!twins.has(link)) {
      twins.set(link, Array.isArray(link) ? link.map(twinOf) : { ...link, ...linksOf(link) });
    }
    return twins.get(link) as object;
  };
  const overlaid = shapes.map((shape) => Object.assign(twinOf(shape), linksOf(shape)) as Shape);
  return new Model(overlaid, size, ownShapes);
}

/** Tables like `original`, without the right to write to all that lies under `paths`. */
export function barWrites(original: Model, paths: true | readonly string[], place: string): Model {
  const model = overlay(original);
  const tops = paths === true ? [model.root] : paths.flatMap((at) => shapesAt(model, at, place));
  for (const top of tops) {
    for (const shape of model.shapes.slice(top.index, top.end) as Draft<Shape>[]) {
      if (shape.internal) continue;
      shape.barred = true;
      if ("writable" in shape) shape.writable = false;
    }
  }
  return model;
}

function noRoute(): Status {
  return Status.readOnly;
}

function noCall(): number {
  return NONE;
}

/** Unlike an element's own `access`, a bar also binds a service that was told to drive it. */
function check(this: Tree, id: number, value: Readonly<Value>, origin: Origin): Status {
  if (origin !== Origin.application && this.model.shapeOf(id).barred) return Status.readOnly;
  return Tree.prototype.check.call(this, id, value, origin);
}

/** The view shares all state with the tree, whose own fields no service assigns. */
export function readOnlyView(tree: Tree, model: Model): Tree {
  const parts = new Map<number, Router | Calls>();
  for (const shape of model.shapes) {
    if (!shape.barred || shape.count === 0) continue;
    if (shape.kind === Kind.matrix) {
      const overrides = { shape: { value: shape }, judge: { value: noRoute } };
      parts.set(shape.index, Object.create(tree.router(shape), overrides) as Router);
    } else if (shape.kind === Kind.function) {
      const overrides = { reserve: { value: noCall } };
      parts.set(shape.index, Object.create(tree.calls(shape), overrides) as Calls);
    }
  }
  return Object.create(tree, {
    model: { value: model },
    check: { value: check },
    router: { value: (shape: MatrixShape) => parts.get(shape.index) ?? tree.router(shape) },
    calls: { value: (shape: FunctionShape) => parts.get(shape.index) ?? tree.calls(shape) },
  }) as Tree;
}
