// Settings can move sACN patches that share a universe onto one each, which takes more groups and
// more memory than the definition shows. A board must have room for that.

import type { VirtualClock } from "../../hosts/sim/clock.ts";
import { Value } from "../../src/bytes/value.ts";
import { isServiceSetting } from "../../src/device/adjustable.ts";
import type { Tree } from "../../src/device/state/tree.ts";
import { Origin } from "../../src/device/state/values.ts";

/** Calls `measure` with the patches on as many universes as can be, and then puts them back. */
export function whileParted<Result>(
  tree: Tree,
  clock: VirtualClock,
  measure: () => Result,
): Result {
  const ids = tree.model.shapes
    .filter((shape) => shape.name === "universe" && isServiceSetting(tree.model, shape))
    .map(({ first }) => first);
  const homes = ids.map((id) => tree.read(id, new Value()));
  const moveTo = (universes: readonly Value[]): void => {
    ids.forEach((id, index) => tree.write(id, universes[index], Origin.application));
    clock.advance(0);
  };
  if (ids.length === 0) return measure();
  moveTo(ids.map((_, index) => new Value().setInteger(1 + index)));
  const result = measure();
  moveTo(homes);
  return result;
}
