import { SampleType, valueBytes } from "../../bytes/sample.ts";
import type { SequenceDefinition } from "../definition/sequence.ts";
import { type Draft, type Drafts, fail, type Place, requireInteger } from "./draft.ts";
import { Kind, type SequenceShape } from "./shape.ts";

const MAX_SEQUENCE_ID = 0x7fff;

function requireOneOf(place: Place, option: string, value: string, choices: string[]): void {
  if (!choices.includes(value)) fail(place, `${option} must be one of ${choices.join(", ")}.`);
}

export function compileSequence(
  drafts: Drafts,
  place: Place,
  { options }: SequenceDefinition,
): Draft<SequenceShape> {
  const { id, type = "Float", format = "Raw", direction = "FromDevice" } = options;
  const { scale = 1, offset = 0, period = 0 } = options;
  requireOneOf(place, "type", type, Object.keys(SampleType));
  requireOneOf(place, "format", format, ["Raw", "MP3", "Flac"]);
  requireOneOf(place, "direction", direction, ["FromDevice", "ToDevice"]);
  if (id !== undefined && requireInteger(place, "id", id, 1) > MAX_SEQUENCE_ID) {
    fail(place, `id is ${id}. Give a number up to ${MAX_SEQUENCE_ID}.`);
  }
  if (scale === 0 || period < 0 || !Number.isFinite(scale + offset + period)) {
    fail(place, "scale, offset and period must be finite, scale not 0 and period not negative.");
  }
  if (format !== "Raw" && options.maxBytes === undefined) {
    fail(place, "give maxBytes, the size of the largest frame.");
  }
  const vectorLength = requireInteger(place, "vectorLength", options.vectorLength ?? 1, 1);
  const size = valueBytes(SampleType[type], vectorLength);

  const shape = drafts.add<SequenceShape>(
    { ...place, listed: false },
    {
      kind: Kind.sequence,
      slot: drafts.shapes.filter((other) => other.kind === Kind.sequence).length,
      type: SampleType[type],
      scale,
      offset,
      period,
      vectorLength,
      valueBytes: size,
      framed: format !== "Raw",
      toDevice: direction === "ToDevice",
      maxBytes: requireInteger(place, "maxBytes", options.maxBytes ?? size, size),
      options,
    },
  );
  if (shape.count === 0) fail(place, "a sequence cannot stand in a template. Move it out.");
  return shape;
}
