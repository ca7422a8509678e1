// What never changes about an element, as plain Glow. This runs when a device is defined.

import type { Value } from "../../../bytes/value.ts";
import { Kind, type MatrixShape, MatrixType } from "../../../device/model/shape.ts";
import { type ParameterShape, ParameterType, type Shape } from "../../../device/model/shape.ts";
import type { Signals } from "../../../device/model/signals.ts";
import type { FunctionContents, GlowElement, GlowMatrix } from "../../codec/glow/message.ts";
import type { GlowValue, MatrixContents, NodeContents } from "../../codec/glow/message.ts";
import type { ParameterContents } from "../../codec/glow/message.ts";
import { GlowAccess, GlowType, Part } from "../../codec/glow/vocabulary.ts";

export type Contents = NodeContents | ParameterContents | MatrixContents | FunctionContents;

const DEFAULT_DECIMALS = 2;
const NON_LINEAR = 1;

/** By `ParameterType`. */
const GLOW_TYPES = Object.freeze([
  GlowType.boolean,
  GlowType.integer,
  GlowType.integer,
  GlowType.real,
  GlowType.string,
  GlowType.octets,
  GlowType.enum,
  GlowType.trigger,
]);

/** The name of the part as which an element travels, or undefined if it never does. */
export function partNameOf({ kind }: Shape): (GlowElement["kind"] & keyof typeof Part) | undefined {
  const names = ["node", "parameter", "matrix", "function", "template"] as const;
  return names.find((name) => Kind[name] === kind);
}

/** The numbers of a shape that has only one element. */
export function pathOfShape({ parent, number }: Shape): number[] {
  return parent ? [...pathOfShape(parent), number] : [number];
}

function plainValue({ type }: ParameterShape, value: Readonly<Value>): GlowValue {
  const plain = value.toPlain();
  return typeof plain === "number" && type !== ParameterType.real ? BigInt(plain) : plain;
}

/** The specification has a degree sign mark where the unit begins. */
function formatOf({ type, unit, decimals, factor, formula }: ParameterShape): string | undefined {
  if (unit === undefined && decimals === undefined) return undefined;
  const whole = type !== ParameterType.real && !factor && !formula && decimals === undefined;
  const number = whole ? "%d" : `%.${decimals ?? DEFAULT_DECIMALS}f`;
  return unit === undefined ? number : `${number}°${unit.split("%").join("%%")}`;
}

function parameterContents(shape: ParameterShape): ParameterContents {
  const { choices, readable, writable } = shape;
  const consecutive = choices.every((choice, index) => choice.number === index);
  const initial = shape.hasDefault ? plainValue(shape, shape.initial[0]) : undefined;
  return {
    minimum: shape.hasMin ? (plainValue(shape, shape.min) as bigint | number) : undefined,
    maximum: shape.hasMax ? (plainValue(shape, shape.max) as bigint | number) : undefined,
    access: (readable ? GlowAccess.read : 0) | (writable ? GlowAccess.write : 0),
    format: formatOf(shape),
    enumeration:
      choices.length > 0 && consecutive ? choices.map(({ name }) => name).join("\n") : undefined,
    enumMap: consecutive ? undefined : choices.map(({ name, number }) => ({ name, value: number })),
    factor: shape.factor,
    formula: shape.formula?.map((expression) => `(${expression})`).join("\n"),
    // A default of null is how Glow says that a parameter is nullable.
    default: shape.nullable ? null : readable ? initial : undefined,
    type: GLOW_TYPES[shape.type],
  };
}

function isLinear({ targets, sources }: MatrixShape): boolean {
  return !targets.numbers && !sources.numbers;
}

function matrixContents(shape: MatrixShape): MatrixContents {
  const { labels, parameters } = shape;
  const limited = shape.type === MatrixType.nToN;
  const gain = shape.connectionParameters.find(
    ({ name, type }) =>
      name === "gain" && (type === ParameterType.real || type === ParameterType.integer),
  );
  return {
    type: shape.type,
    addressingMode: isLinear(shape) ? 0 : NON_LINEAR,
    targetCount: shape.targets.count,
    sourceCount: shape.sources.count,
    maximumTotalConnects: limited ? shape.maxConnections : undefined,
    maximumConnectsPerTarget: limited ? shape.maxConnectionsPerTarget : undefined,
    // A whole path, because node-emberplus cannot read the inline form.
    parametersLocation: parameters && pathOfShape(parameters),
    gainParameterNumber: limited ? gain?.number : undefined,
    labels:
      labels.length > 0
        ? labels.map(({ node, description }) => ({ basePath: pathOfShape(node), description }))
        : undefined,
  };
}

function tupleOf(shapes: readonly ParameterShape[]): FunctionContents["arguments"] {
  if (shapes.length === 0) return undefined;
  const typeOf = ({ type }: ParameterShape): number =>
    type === ParameterType.enumeration ? GlowType.integer : GLOW_TYPES[type];
  return shapes.map((shape) => ({ type: typeOf(shape), name: shape.name }));
}

/** An element's contents, but for its names and its state. */
export function propertiesOf(shape: Shape): Contents {
  const schemaIdentifiers = shape.schemas.length > 0 ? shape.schemas.join("\n") : undefined;
  switch (shape.kind) {
    case Kind.parameter:
      return { ...parameterContents(shape), schemaIdentifiers };
    case Kind.matrix:
      return { ...matrixContents(shape), schemaIdentifiers };
    case Kind.function:
      return { arguments: tupleOf(shape.calls.args), result: tupleOf(shape.calls.result) };
    default:
      return { schemaIdentifiers };
  }
}

/** With its names. */
export function contentsOf(shape: Shape): Contents {
  return { identifier: shape.name, description: shape.description, ...propertiesOf(shape) };
}

/** The lists of targets and sources, which only a non-linear matrix needs. */
export function signalsOf(shape: MatrixShape): Pick<GlowMatrix, "targets" | "sources"> {
  const list = ({ count, numbers }: Signals): { number: number }[] =>
    Array.from({ length: count }, (_, index) => ({ number: numbers?.[index] ?? index }));
  return isLinear(shape) ? {} : { targets: list(shape.targets), sources: list(shape.sources) };
}

/** An element of a template, with all that lies under it. */
export function structureOf(shape: Shape): GlowElement {
  const templateReference = shape.template && pathOfShape(shape.template);
  return {
    kind: partNameOf(shape),
    number: shape.number,
    contents: { ...contentsOf(shape), templateReference },
    children: shape.children.length > 0 ? shape.children.map(structureOf) : undefined,
    ...(shape.kind === Kind.matrix && signalsOf(shape)),
  } as GlowElement;
}
