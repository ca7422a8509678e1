// How this service attaches itself to its own elements.

import { decodeUtf8 } from "../bytes/utf8.ts";
import { readText, settingsAt } from "../device/adjustable.ts";
import type { FunctionShape, Shape } from "../device/model/shape.ts";
import type { Veto } from "../device/state/callbacks.ts";
import type { Tree } from "../device/state/tree.ts";

export function shapeAt(tree: Tree, path: string): Shape {
  return settingsAt<Shape>(tree.model, path) as Shape;
}

export function idAt(tree: Tree, path: string): number {
  return shapeAt(tree, path).first;
}

/** Answers a function that takes only text. `handler` returns whether the call has succeeded. */
export function answer(tree: Tree, path: string, handler: (...args: string[]) => boolean): void {
  const shape = shapeAt(tree, path) as FunctionShape;
  const calls = tree.calls(shape);
  // Each has one place for a call, so its arguments have one id each.
  calls.handle(shape.first, (call) => {
    const args = shape.calls.args.map(({ first }) => readText(tree, first));
    tree.values.reset(shape.calls, call);
    calls.end(call, handler(...args));
  });
}

/** Lets peers write only such text to these parameters as `fits` accepts. */
export function admit(
  tree: Tree,
  paths: readonly string[],
  fits: (text: string, shape: Shape) => boolean,
): void {
  const veto: Veto = (id, { bytes, start, end }) =>
    !fits(decodeUtf8(bytes, start, end), tree.model.shapeOf(id));
  for (const path of paths) tree.callbacks.addVeto(shapeAt(tree, path), veto);
}
