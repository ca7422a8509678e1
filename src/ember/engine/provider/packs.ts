import { DefinitionError } from "../../../device/definition/element.ts";
import type { Model } from "../../../device/model/model.ts";
import { type ParameterShape, ParameterType } from "../../../device/model/shape.ts";
import { FORMAT_FLOAT, FORMAT_SIGNED, formatSize } from "../../codec/glow/stream-format.ts";
import { StreamFormat } from "../../codec/glow/stream-format.ts";

/** Streamed parameters that travel together as one string of octets. */
export interface StreamPack<Path extends string = string> {
  /** A float format for reals, and for integers one that holds their range. */
  readonly format: keyof typeof StreamFormat;
  /** The paths of the parameters, each of which has `stream` set. */
  readonly parameters: readonly Path[];
}

export interface Pack {
  readonly format: StreamFormat;
  readonly parameters: readonly ParameterShape[];
}

function fits({ type, min, max }: ParameterShape, format: StreamFormat): boolean {
  const isReal = type === ParameterType.real;
  if ((format & FORMAT_FLOAT) !== 0) return isReal;
  const span = 2 ** (8 * formatSize(format));
  const least = format & FORMAT_SIGNED ? -span / 2 : 0;
  return !isReal && min.number >= least && max.number <= least + span - 1;
}

function fail(problem: string): never {
  throw new DefinitionError("ember", problem);
}

export function compilePacks(model: Model, packs: readonly StreamPack[]): Pack[] {
  const packed = new Set<ParameterShape>();
  return packs.map(({ format: name, parameters: paths }) => {
    const format = StreamFormat[name] as StreamFormat | undefined;
    if (format === undefined) {
      fail(`"${name}" is no stream format. Use one of ${Object.keys(StreamFormat).join(", ")}.`);
    }
    const parameters = paths.map((path) => {
      const shape = model.parameterAt(path, "ember");
      if (!shape.stream) fail(`"${path}" is not streamed. Give it stream: true.`);
      if (packed.has(shape)) fail(`"${path}" is packed twice. Keep it in one stream.`);
      if (!fits(shape, format)) fail(`${name} cannot hold "${path}". Change it, or the range.`);
      packed.add(shape);
      return shape;
    });
    return { format, parameters };
  });
}
