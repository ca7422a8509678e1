import type { Model } from "../../../device/model/model.ts";
import { Kind, type ParameterShape, type SequenceShape } from "../../../device/model/shape.ts";
import type { Shape } from "../../../device/model/shape.ts";
import { MessageFormat } from "../../codec/format.ts";
import { mistake } from "./mistake.ts";

const FORMATS = Object.freeze({
  Raw: MessageFormat.raw,
  MP3: MessageFormat.mp3,
  Flac: MessageFormat.flac,
});
const DEFAULT_GROUP = "Main";

/** What clients see as a sequence: a declared one, or a streamed parameter sampled as doubles. */
export interface Series {
  /** Its place in `Plan.series`, which for a declared sequence is its shape's `slot`. */
  readonly index: number;
  readonly id: number;
  /** The id as a block of frames lists it. */
  readonly idBytes: Uint8Array;
  readonly group: string;
  readonly format: MessageFormat;
  readonly toDevice: boolean;
  readonly shape: SequenceShape | ParameterShape;
}

/** A streamed parameter is a sequence too, unless it is one of many, as in a pool or a matrix. */
export function isMeter(shape: Shape): shape is ParameterShape {
  if (shape.kind !== Kind.parameter || shape.member || shape.internal) return false;
  return shape.stream && shape.readable && shape.count === 1;
}

export function compileSeries({ shapes }: Model): Series[] {
  const declared = shapes.filter((shape) => shape.kind === Kind.sequence);
  const meters = shapes.filter(isMeter);

  const taken = new Set<number>();
  for (const { path, options } of declared) {
    if (options.id === undefined) continue;
    if (taken.has(options.id)) mistake(`${path} repeats sequence id ${options.id}. Give another.`);
    taken.add(options.id);
  }
  let free = 0;
  const freeId = (): number => {
    do free++;
    while (taken.has(free));
    return free;
  };
  return [...declared, ...meters].map((shape, index) => {
    const options = shape.kind === Kind.sequence ? shape.options : {};
    const id = options.id ?? freeId();
    const group = options.group ?? DEFAULT_GROUP;
    if (group === "" || group.includes("/")) mistake(`give ${shape.path} a group without a "/".`);
    return {
      index,
      id,
      idBytes: Uint8Array.of(id, id >> 8),
      group,
      format: FORMATS[options.format ?? "Raw"],
      toDevice: options.direction === "ToDevice",
      shape,
    };
  });
}
