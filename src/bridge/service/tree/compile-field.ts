import { memberName } from "../../../bytes/enumeration.ts";
import { type ParameterShape, ParameterType } from "../../../device/model/shape.ts";
import { ROM_SIZE } from "../../../onewire/codec/rom.ts";
import { Format, formatDescriptor, formatOf } from "../../codec/descriptor.ts";
import { MAX_DATA_BYTES } from "../../codec/layout.ts";
import { isFixedWidth, SCRATCH_BYTES } from "./conversion.ts";
import type { Field } from "./field.ts";

const DEFAULT_DECIMALS = 2;
const MAX_SCALE = 1e9;

/** The formats that can carry a parameter, the usual one first. */
function formatsFor({ type }: ParameterShape): Format[] {
  const numbers = [Format.integer, Format.networkInteger];
  switch (type) {
    case ParameterType.boolean:
    case ParameterType.trigger:
      return [Format.boolean, ...numbers];
    case ParameterType.integer:
      return [...numbers, Format.time, Format.boolean, Format.dottedDecimal];
    case ParameterType.string:
      return [Format.string, Format.password];
    case ParameterType.octets:
      return [
        ...[Format.bytes, Format.serialNumber, Format.compressedSerialNumber],
        ...[Format.dottedDecimal, Format.colonHex, Format.password, Format.unknown],
      ];
    default:
      return numbers;
  }
}

function checkWidth(descriptor: number, { type, maxBytes }: ParameterShape): void {
  if (type !== ParameterType.octets || !isFixedWidth(descriptor)) return;
  const address = [Format.dottedDecimal, Format.colonHex].some((it) => it === formatOf(descriptor));
  if (address ? maxBytes <= SCRATCH_BYTES : maxBytes === ROM_SIZE) return;
  const width = address ? `the address's length, up to ${SCRATCH_BYTES}` : ROM_SIZE;
  throw new Error(`this format has a fixed length. Set maxBytes to ${width}.`);
}

function rangeOf(shape: ParameterShape, scale: number): number[] {
  if (shape.type === ParameterType.boolean || shape.type === ParameterType.trigger) return [0, 1];
  if (shape.type === ParameterType.enumeration) return shape.choices.map(({ number }) => number);
  return [shape.min.number * scale, shape.max.number * scale].map(Math.round);
}

function measureNumber(descriptor: number, shape: ParameterShape, scale: number): Field {
  const bounds = rangeOf(shape, scale);
  const format = formatOf(descriptor);
  if (format === Format.time || format === Format.dottedDecimal) {
    return { descriptor, shape, scale, signed: false, length: 4 };
  }
  const signed = bounds.some((bound) => bound < 0);
  const holds = (length: number): boolean => {
    const limit = 2 ** (8 * length - (signed ? 1 : 0));
    return bounds.every((bound) => bound >= -limit && bound < limit);
  };
  const length = [1, 2, 4].find(holds) ?? (shape.type === ParameterType.real ? 4 : 8);
  return { descriptor, shape, scale, signed, length };
}

/** Works out how a parameter travels under a descriptor. Throws if the two do not fit. */
export function compileField(descriptor: number, shape: ParameterShape, given?: number): Field {
  const formats = formatsFor(shape);
  if (!formats.includes(formatOf(descriptor))) {
    const fitting = formatDescriptor((descriptor & ~0x0f) | formats[0]);
    throw new Error(
      `the last digit of ${formatDescriptor(descriptor)} names a format that cannot hold ` +
        `${memberName(ParameterType, shape.type)} values. Use one such as ${fitting}.`,
    );
  }
  checkWidth(descriptor, shape);
  const isReal = shape.type === ParameterType.real;
  if (
    given !== undefined &&
    !(isReal && Number.isInteger(given) && given >= 1 && given <= MAX_SCALE)
  ) {
    throw new Error(`give a scale only to a real, as a whole number from 1 to ${MAX_SCALE}.`);
  }
  if (shape.maxBytes > 0) {
    const length = Math.min(shape.maxBytes, MAX_DATA_BYTES);
    return { descriptor, shape, scale: 1, signed: false, length };
  }
  const usual = Math.min(10 ** (shape.decimals ?? DEFAULT_DECIMALS), MAX_SCALE);
  return measureNumber(descriptor, shape, isReal ? (given ?? usual) : 1);
}
