// A shape is the immutable description of an element. One shape can describe many elements: the
// members of a pool, the labels of a matrix, the gain of every crosspoint. Its elements have the
// ids `first` to `first + count - 1`, and their relatives are found by arithmetic, so a million
// crosspoints take no more table space than one.

import type { Member } from "../../bytes/enumeration.ts";
import type { SampleType } from "../../bytes/sample.ts";
import type { Value } from "../../bytes/value.ts";
import type { SequenceOptions } from "../definition/sequence.ts";
import type { Signals } from "./signals.ts";

export const Kind = Object.freeze({
  node: 0,
  parameter: 1,
  matrix: 2,
  function: 3,
  template: 4,
  /** What is connected to one target of a matrix. It has an id so that it has a dirty bit. */
  route: 5,
  /** One place for a call of a function. Its children hold the arguments and the result. */
  call: 6,
  /** Has neither a value nor a number, so walks over the tree pass it by. */
  sequence: 7,
});
export type Kind = Member<typeof Kind>;

export const ParameterType = Object.freeze({
  boolean: 0,
  integer: 1,
  integer64: 2,
  real: 3,
  string: 4,
  octets: 5,
  enumeration: 6,
  trigger: 7,
});
export type ParameterType = Member<typeof ParameterType>;

export const MatrixType = Object.freeze({ oneToN: 0, oneToOne: 1, nToN: 2 });
export type MatrixType = Member<typeof MatrixType>;

export interface BaseShape {
  /** Its place in `Model.shapes`, where its descendants follow it up to `end`. */
  readonly index: number;
  readonly end: number;
  readonly first: number;
  /** 0 inside a template, which describes elements but has none. */
  readonly count: number;
  /** How many of its elements stand under each element of the parent. */
  readonly repeat: number;

  readonly parent: Shape | undefined;
  /** In the order of declaration. A shape that repeats has no siblings. */
  readonly children: readonly Shape[];
  /** Its place in the parent's `children`. */
  readonly position: number;
  readonly childrenByNumber: readonly Shape[];
  /** How many numbers its path has. */
  readonly depth: number;

  readonly name: string;
  /** The name in UTF-8. */
  readonly identifier: Uint8Array;
  /** The names from below the root down to here, such as `lights/house`. */
  readonly path: string;
  readonly number: number;
  readonly description: string | undefined;
  readonly schemas: readonly string[];

  /** Present if it repeats once for each signal, whose number it takes and adds to its name. */
  readonly signals: Signals | undefined;
  /** The pool member that it is, or lies within. */
  readonly member: NodeShape | undefined;
  /** The template of which it is an instance. */
  readonly template: TemplateShape | undefined;
  /** False if it is reached by its path but left out of its parent's directory. */
  readonly listed: boolean;
  /** True for a call and its contents, which concern the caller alone. */
  readonly internal: boolean;
  /** True for a parameter, or a matrix and its routes, that is kept across restarts. */
  readonly persist: boolean;
  /** True in the tables of a service whose access rule makes it read-only. */
  readonly barred: boolean;
}

export interface NodeShape extends BaseShape {
  readonly kind: typeof Kind.node;
  /** Above 0 for a pool, whose only child is the shape of its members. */
  readonly maxNameBytes: number;
  /** For a service's pool, the members that it always has. */
  readonly memberNames?: readonly string[];
}

export interface Choice {
  readonly name: string;
  readonly number: number;
}

export interface ParameterShape extends BaseShape {
  readonly kind: typeof Kind.parameter;
  readonly type: ParameterType;
  readonly readable: boolean;
  readonly writable: boolean;
  readonly nullable: boolean;
  readonly stream: boolean;
  /** The range of a number, which is the type's own unless `hasMin` or `hasMax`. */
  readonly min: Readonly<Value>;
  readonly max: Readonly<Value>;
  readonly hasMin: boolean;
  readonly hasMax: boolean;
  /** 0 unless it holds a string or octets. */
  readonly maxBytes: number;
  readonly choices: readonly Choice[];
  /** The value at start-up of each element in turn. The last serves for the rest. */
  readonly initial: readonly Readonly<Value>[];
  readonly hasDefault: boolean;
  readonly unit: string | undefined;
  readonly decimals: number | undefined;
  readonly factor: number | undefined;
  readonly formula: readonly string[] | undefined;
  /** Where its first element lies in the value store. */
  readonly cell: number;
  readonly byteOffset: number;
}

export interface LabelShapes {
  readonly description: string;
  readonly node: NodeShape;
  readonly targets: ParameterShape;
  readonly sources: ParameterShape;
}

export interface MatrixShape extends BaseShape {
  readonly kind: typeof Kind.matrix;
  readonly type: MatrixType;
  readonly targets: Signals;
  readonly sources: Signals;
  readonly maxConnections: number;
  readonly maxConnectionsPerTarget: number;
  readonly writable: boolean;
  readonly deferred: boolean;
  readonly routes: RouteShape;
  readonly labels: readonly LabelShapes[];
  /** The unlisted node above the parameters of signals and crosspoints, if there are any. */
  readonly parameters: NodeShape | undefined;
  readonly targetParameters: readonly ParameterShape[];
  readonly sourceParameters: readonly ParameterShape[];
  readonly connectionParameters: readonly ParameterShape[];
}

export interface RouteShape extends BaseShape {
  readonly kind: typeof Kind.route;
  readonly parent: MatrixShape;
}

export interface FunctionShape extends BaseShape {
  readonly kind: typeof Kind.function;
  readonly calls: CallShape;
}

export interface CallShape extends BaseShape {
  readonly kind: typeof Kind.call;
  readonly parent: FunctionShape;
  readonly args: readonly ParameterShape[];
  readonly result: readonly ParameterShape[];
}

export interface TemplateShape extends BaseShape {
  readonly kind: typeof Kind.template;
  readonly element: Shape;
}

export interface SequenceShape extends BaseShape {
  readonly kind: typeof Kind.sequence;
  /** Its place among the device's sequences. */
  readonly slot: number;
  readonly type: SampleType;
  readonly scale: number;
  readonly offset: number;
  /** In seconds, or 0 if values come at any time. */
  readonly period: number;
  readonly vectorLength: number;
  readonly valueBytes: number;
  readonly maxBytes: number;
  /** Whether its blocks are compressed frames. */
  readonly framed: boolean;
  readonly toDevice: boolean;
  readonly options: SequenceOptions;
}

export type Shape =
  | NodeShape
  | ParameterShape
  | MatrixShape
  | RouteShape
  | FunctionShape
  | CallShape
  | TemplateShape
  | SequenceShape;

/** The element of shape `ancestor` that is, or lies above, the element `id` of `shape`. */
export function ancestorId(shape: Shape, id: number, ancestor: Shape): number {
  return ancestor.first + Math.floor((id - shape.first) / (shape.count / ancestor.count));
}

/** The first element of shape `descendant` under the element `id` of `shape`. The rest follow. */
export function descendantId(shape: Shape, id: number, descendant: Shape): number {
  return descendant.first + (id - shape.first) * (descendant.count / shape.count);
}

/** Which of the repeats under its parent an element is. */
export function repeatIndex(shape: Shape, id: number): number {
  return (id - shape.first) % shape.repeat;
}
