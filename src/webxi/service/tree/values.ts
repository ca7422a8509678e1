// How a parameter's type and values look in JSON.
import { encodeUtf8 } from "../../../bytes/utf8.ts";
import { Value } from "../../../bytes/value.ts";
import { type ParameterShape, ParameterType } from "../../../device/model/shape.ts";
import type { Tree } from "../../../device/state/tree.ts";
import { Status } from "../../../device/state/values.ts";
import type { Json } from "../../codec/json/parse.ts";
import type { Plan } from "../../engine/plan/plan.ts";
import { Code, refuse, requireAccepted } from "../rest/refusal.ts";
import { findNamed, type Metadata } from "../rest/resource.ts";

function dataTypeOf({ type, min, max }: ParameterShape): string {
  switch (type) {
    case ParameterType.boolean:
    case ParameterType.trigger:
      return "Boolean";
    case ParameterType.integer:
    case ParameterType.integer64:
      return min.number === (min.number | 0) && max.number === (max.number | 0) ? "Int32" : "Int64";
    case ParameterType.real:
      return "Double";
    case ParameterType.string:
      return "String";
    case ParameterType.octets:
      return "UInt8";
    case ParameterType.enumeration:
      return "Int32";
  }
}

function domainOf(shape: ParameterShape, names: readonly string[] | undefined): unknown {
  const { choices, hasMin, hasMax, min, max } = shape;
  if (choices.length > 0) {
    const Values = names ?? choices.map(({ number }) => number);
    return { List: { Names: names ?? choices.map(({ name }) => name), Values } };
  }
  if (!hasMin && !hasMax) return undefined;
  const bound = (given: boolean, value: Readonly<Value>): unknown =>
    given && Number.isFinite(value.number) ? value.toPlain() : undefined;
  const StepSize = shape.type === ParameterType.real ? undefined : 1;
  return { Interval: { Low: bound(hasMin, min), High: bound(hasMax, max), StepSize } };
}

/** The entries after Domain are additions to §5.2.2, from which the page builds its controls. */
export function describeParameter(plan: Plan, shape: ParameterShape): Metadata {
  const names = plan.named[shape.index]?.names;
  return {
    DataType: names ? "String" : dataTypeOf(shape),
    IsVector: shape.type === ParameterType.octets || undefined,
    Domain: domainOf(shape, names),
    Unit: shape.unit,
    Decimals: shape.decimals,
    Factor: shape.factor,
    MaxLength: shape.maxBytes || undefined,
    Nullable: shape.nullable || undefined,
    Streamed: shape.stream || undefined,
    Sequence: plan.series.find((series) => series.shape === shape)?.id,
  };
}

export function readJson(plan: Plan, tree: Tree, id: number): unknown {
  const shape = tree.model.shapeOf(id) as ParameterShape;
  return plan.present(shape, tree.read(id, new Value())).toPlain();
}

function choose(plan: Plan, shape: ParameterShape, name: string): number {
  const names = plan.named[shape.index]?.names;
  const choices = shape.choices.map((choice, at) => ({
    ...choice,
    name: names?.[at] ?? choice.name,
  }));
  const choice = findNamed(choices, name);
  return choice?.number ?? refuse(Code.badRequest, "No choice has this name. See the metadata.");
}

function isByte(json: Json): json is number {
  return typeof json === "number" && json === (json & 0xff);
}

/** The value that a client means. The tree then judges its type and range. */
export function valueFromJson(plan: Plan, shape: ParameterShape, json: Json): Value {
  const value = new Value();
  if (json === null) return value;
  if (typeof json === "boolean") return value.setBoolean(json);
  if (typeof json === "number") return value.setReal(json);
  if (typeof json === "bigint") {
    if (shape.type === ParameterType.real) return value.setReal(Number(json));
    if (BigInt.asIntN(64, json) !== json) requireAccepted(Status.outOfRange);
    return value.setBigInt(json);
  }
  if (typeof json === "string") {
    if (shape.choices.length > 0) return value.setInteger(choose(plan, shape, json));
    const bytes = encodeUtf8(json);
    return value.setString(bytes, 0, bytes.length);
  }
  if (!Array.isArray(json) || !json.every(isByte)) requireAccepted(Status.wrongType);
  const bytes = Uint8Array.from(json as number[]);
  return value.setOctets(bytes, 0, bytes.length);
}
