import type { Labels, MatrixDefinition, MatrixOptions } from "../definition/matrix.ts";
import { string } from "../definition/parameter.ts";
import { compileParameter, compileParameterSet, compileValue } from "./compile-parameter.ts";
import { type Draft, type Drafts, fail, type Place, requireInteger } from "./draft.ts";
import {
  Kind,
  type LabelShapes,
  type MatrixShape,
  MatrixType,
  type NodeShape,
  type ParameterShape,
  type RouteShape,
} from "./shape.ts";
import type { Signals } from "./signals.ts";

const DEFAULT_LABEL_BYTES = 32;
const MAX_CROSSPOINTS = 2 ** 28;

/** Label nodes take their numbers from the matrix's, so that they shift no other element's. */
const LABEL_NUMBER_STEP = 10_000;

/** The nodes that Ember+ expects under a matrix's labels and parameters. */
const Branch = Object.freeze({ targets: 1, sources: 2, connections: 3 });
const PREFIX = Object.freeze({ targets: "t", sources: "s" });
type Side = keyof typeof PREFIX;

function compileSignals(place: Place, side: Side, given: number | readonly number[]): Signals {
  if (typeof given === "number") {
    return { count: requireInteger(place, side, given, 1), numbers: undefined };
  }
  given.forEach((number, index) => {
    requireInteger(place, `a number in ${side}`, number, 0);
    if (number <= given[index - 1]) fail(place, `list the ${side} in rising order, each once.`);
  });
  return { count: requireInteger(place, `the count of ${side}`, given.length, 1), numbers: given };
}

function branch(drafts: Drafts, parent: NodeShape, name: keyof typeof Branch): NodeShape {
  return drafts.node({ parent, name, number: Branch[name] });
}

function eachSignal(matrix: MatrixShape, side: Side, parent: NodeShape): Place {
  return { parent, name: PREFIX[side], number: 0, signals: matrix[side] };
}

function compileSignalParameters(
  drafts: Drafts,
  matrix: Draft<MatrixShape>,
  { target, source, connection }: MatrixOptions,
): void {
  const top = drafts.node({ parent: matrix, name: "parameters", number: 1, listed: false });
  matrix.parameters = top;

  const targets = branch(drafts, top, "targets");
  if (target) {
    const each = drafts.node(eachSignal(matrix, "targets", targets));
    matrix.targetParameters = compileParameterSet(drafts, each, target);
  }
  const sources = branch(drafts, top, "sources");
  if (source) {
    const each = drafts.node(eachSignal(matrix, "sources", sources));
    matrix.sourceParameters = compileParameterSet(drafts, each, source);
  }
  const connections = branch(drafts, top, "connections");
  if (connection) {
    const row = drafts.node(eachSignal(matrix, "targets", connections));
    const each = drafts.node(eachSignal(matrix, "sources", row));
    matrix.connectionParameters = compileParameterSet(drafts, each, connection);
  }
}

function compileLabels(
  drafts: Drafts,
  matrix: MatrixShape,
  labels: Labels,
  layer: number,
): LabelShapes {
  const { description = "Primary", access = "readWrite", maxBytes = DEFAULT_LABEL_BYTES } = labels;
  const node = drafts.node({
    parent: matrix.parent,
    name: `${matrix.name}Labels${layer === 0 ? "" : layer + 1}`,
    number: matrix.number + LABEL_NUMBER_STEP * (layer + 1),
  });
  const compileSide = (side: Side): ParameterShape => {
    const texts = labels[side] ?? [];
    if (texts.length > matrix[side].count) fail(matrix, `there are more labels than ${side}.`);
    const place = eachSignal(matrix, side, branch(drafts, node, side));
    const definition = string({ access, maxBytes, persist: matrix.persist });
    const shape = compileParameter(drafts, place, definition);
    shape.initial = [...texts, ""].map((text) => compileValue(shape, text));
    return shape;
  };
  return { description, node, targets: compileSide("targets"), sources: compileSide("sources") };
}

export function compileMatrix(
  drafts: Drafts,
  place: Place,
  { options }: MatrixDefinition,
): Draft<MatrixShape> {
  const type = MatrixType[options.type ?? "oneToN"] as MatrixType | undefined;
  if (type === undefined) fail(place, `type must be ${Object.keys(MatrixType).join(" or ")}.`);
  if (type !== MatrixType.nToN && (options.maxConnections ?? options.maxConnectionsPerTarget)) {
    fail(place, 'connection limits need type "nToN".');
  }
  const targets = compileSignals(place, "targets", options.targets);
  const sources = compileSignals(place, "sources", options.sources);
  if (targets.count * sources.count > MAX_CROSSPOINTS) {
    fail(place, `a matrix has at most ${MAX_CROSSPOINTS} crosspoints. Split it.`);
  }
  const perTarget =
    options.maxConnectionsPerTarget ?? (type === MatrixType.nToN ? sources.count : 1);
  const total = options.maxConnections ?? targets.count * Math.min(perTarget, sources.count);

  const matrix = drafts.add<MatrixShape>(place, {
    kind: Kind.matrix,
    type,
    targets,
    sources,
    maxConnectionsPerTarget: requireInteger(place, "maxConnectionsPerTarget", perTarget, 1),
    maxConnections: requireInteger(place, "maxConnections", total, 1),
    writable: options.access !== "read",
    deferred: options.deferred ?? false,
    persist: options.persist ?? false,
    labels: [],
    parameters: undefined,
    targetParameters: [],
    sourceParameters: [],
    connectionParameters: [],
  });
  const routes = { parent: matrix, name: "route", number: 0, signals: targets };
  matrix.routes = drafts.add<RouteShape>(routes, { kind: Kind.route, persist: matrix.persist });

  // Labels and signal parameters belong to each instance of a template, not to the template.
  if (matrix.count === 0) return matrix;
  if (options.target ?? options.source ?? options.connection) {
    compileSignalParameters(drafts, matrix, options);
  }
  const layers = [options.labels ?? []].flat();
  matrix.labels = layers.map((labels, layer) => compileLabels(drafts, matrix, labels, layer));
  return matrix;
}
