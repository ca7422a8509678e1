import { memberName } from "../../bytes/enumeration.ts";
import { encodeUtf8 } from "../../bytes/utf8.ts";
import { NO_BYTES, Value } from "../../bytes/value.ts";
import type { ParameterSet } from "../definition/element.ts";
import type { Choices, ParameterDefinition } from "../definition/parameter.ts";
import { toValue } from "../handles/conversion.ts";
import { checkValue, Status } from "../state/values.ts";
import { type Draft, type Drafts, fail, MAX_NUMBER, type Place, requireInteger } from "./draft.ts";
import { type Choice, Kind, type ParameterShape, ParameterType, type Shape } from "./shape.ts";

const DEFAULT_MAX_BYTES = 64;
const ACCESSES = Object.freeze(["none", "read", "write", "readWrite"]);
const NUMBER_TYPES = Object.freeze(["integer", "integer64", "real"]);

const NO_CHOICES: readonly Choice[] = Object.freeze([]);

function compileChoices(place: Place, choices: Choices): Choice[] {
  const list = Array.isArray(choices)
    ? choices.map((name: string, number) => ({ name, number }))
    : Object.entries(choices as Record<string, number>).map(([name, number]) => ({ name, number }));
  if (list.length === 0) fail(place, "an enumeration needs at least one choice.");
  list.forEach(({ name, number }, index) => {
    requireInteger(place, `"${name}"`, number, -MAX_NUMBER - 1);
    if (name.includes("\n")) fail(place, "take the line feed out of the choices.");
    if (list.findIndex((other) => other.name === name || other.number === number) !== index) {
      fail(place, `"${name}" repeats a name or a number. Make each choice different.`);
    }
  });
  return list;
}

function compileRange(place: Place, { type, options }: ParameterDefinition): Readonly<Value>[] {
  if (type === "integer64") {
    const limit = BigInt(2) ** BigInt(63);
    return [options.min ?? -limit, options.max ?? limit - BigInt(1)].map((given) => {
      const bound = BigInt(given as bigint);
      if (BigInt.asIntN(64, bound) !== bound) fail(place, "min and max must fit in 64 bits.");
      return new Value().setBigInt(bound);
    });
  }
  const { min, max } = options as { min?: number; max?: number };
  if (type === "real") {
    const range = [min ?? -Number.MAX_VALUE, max ?? Number.MAX_VALUE];
    return range.map((bound) => new Value().setReal(bound));
  }
  return [min ?? -MAX_NUMBER - 1, max ?? MAX_NUMBER].map((bound) => {
    if (!Number.isSafeInteger(bound)) {
      fail(place, `${bound} cannot bound an integer. Use real() or integer64().`);
    }
    return new Value().setInteger(bound);
  });
}

/** The value at start-up of a parameter that has no default. */
function naturalValue(shape: ParameterShape): Readonly<Value> {
  const value = new Value();
  if (shape.nullable) return value;
  switch (shape.type) {
    case ParameterType.trigger:
      return value;
    case ParameterType.boolean:
      return value.setBoolean(false);
    case ParameterType.string:
      return value.setString(NO_BYTES, 0, 0);
    case ParameterType.octets:
      return value.setOctets(NO_BYTES, 0, 0);
    case ParameterType.enumeration:
      return value.setInteger(shape.choices[0].number);
    default:
      if (shape.min.number > 0) return shape.min;
      return shape.max.number < 0 ? shape.max : value.setInteger(0);
  }
}

/** An application's value in the store's form, after the validation that every write passes. */
export function compileValue(shape: ParameterShape, plain: unknown): Value {
  const value = new Value();
  const text = shape.type === ParameterType.string ? encodeUtf8(String(plain)) : NO_BYTES;
  const converted = toValue(shape, plain, value, text);
  const status = converted === Status.ok ? checkValue(shape, value) : converted;
  if (status === Status.ok) return value;
  const reason = memberName(Status, status);
  return fail(shape, `"${String(plain)}" is refused (${reason}). Change it, or the limits.`);
}

export function compileParameter(
  drafts: Drafts,
  place: Place,
  definition: ParameterDefinition,
): Draft<ParameterShape> {
  const { type, options, choices } = definition;
  const { access = "read", factor, formula, decimals } = options;
  if (!ACCESSES.includes(access)) fail(place, `access must be one of ${ACCESSES.join(", ")}.`);
  if (factor !== undefined && formula) fail(place, "give a factor or a formula, not both.");
  if (options.stream && !NUMBER_TYPES.includes(type)) fail(place, "only a number can be a stream.");
  if (options.stream && options.nullable) fail(place, "a stream cannot be nullable.");
  const [min, max] = compileRange(place, definition);
  if (!(min.number <= max.number)) fail(place, "min must not lie above max.");
  const hasBytes = type === "string" || type === "octets";
  const maxBytes = options.maxBytes ?? DEFAULT_MAX_BYTES;

  const shape = drafts.add<ParameterShape>(place, {
    kind: Kind.parameter,
    type: ParameterType[type],
    cell: 0,
    readable: access === "read" || access === "readWrite",
    writable: access === "write" || access === "readWrite",
    nullable: options.nullable ?? false,
    stream: options.stream ?? false,
    min,
    max,
    maxBytes: hasBytes ? requireInteger(place, "maxBytes", maxBytes, 1) : 0,
    byteOffset: 0,
    choices: choices ? compileChoices(place, choices) : NO_CHOICES,
    persist: options.persist ?? false,
    hasMin: options.min !== undefined,
    hasMax: options.max !== undefined,
    hasDefault: options.default !== undefined,
    unit: options.unit,
    decimals: decimals === undefined ? undefined : requireInteger(place, "decimals", decimals, 0),
    factor: factor === undefined ? undefined : requireInteger(place, "factor", factor, 1),
    formula,
  });
  shape.initial = [shape.hasDefault ? compileValue(shape, options.default) : naturalValue(shape)];
  return shape;
}

/** Compiles the parameters of a signal, a crosspoint or a call. */
export function compileParameterSet(
  drafts: Drafts,
  parent: Shape,
  parameters: ParameterSet = {},
): ParameterShape[] {
  let number = 0;
  return Object.entries(parameters).map(([name, definition]) => {
    if (definition.kind !== "parameter") fail({ parent, name }, "only parameters can stand here.");
    number = definition.options.number ?? number + 1;
    return compileParameter(drafts, { ...definition.options, parent, name, number }, definition);
  });
}
