// In XS's flash an array takes 32 bytes and more, a typed array 112 and a value 128. Tables repeat
// themselves a great deal, so their equal parts are kept once.

import type { Value } from "../../bytes/value.ts";
import type { Draft } from "./draft.ts";
import { Kind, type Shape } from "./shape.ts";

const NO_SHAPES: readonly Shape[] = Object.freeze([]);

/** Returns a function that gives, for each thing, the first that it saw with the same key. */
export function sharing<Thing>(keyOf: (thing: Thing) => string): (thing: Thing) => Thing {
  const kept = new Map<string, Thing>();
  return (thing) => {
    const key = keyOf(thing);
    if (!kept.has(key)) kept.set(key, thing);
    return kept.get(key) as Thing;
  };
}

function valueKey({ type, number, high, low, bytes, start, end }: Readonly<Value>): string {
  return [type, number, Object.is(number, -0), high, low, bytes.subarray(start, end)].join();
}

/** For shapes that are complete. */
export function shareEqualParts(shapes: readonly Draft<Shape>[]): void {
  const identifier = sharing<Uint8Array>(String);
  const value = sharing(valueKey);
  const values = sharing((list: readonly Readonly<Value>[]) => list.map(valueKey).join(";"));
  for (const shape of shapes) {
    shape.identifier = identifier(shape.identifier);
    if (shape.children.length === 0) shape.children = NO_SHAPES;
    const { children, childrenByNumber } = shape;
    if (children.every((child, index) => child === childrenByNumber[index])) {
      shape.childrenByNumber = children;
    }
    if (shape.kind !== Kind.parameter) continue;
    shape.min = value(shape.min);
    shape.max = value(shape.max);
    shape.initial = values(shape.initial.map(value));
  }
}
