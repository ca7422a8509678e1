// The device's tree as resources: nodes and matrices are branches, parameters are leaves, and
// functions and triggers are actions on their parent.
import { freezeGenerators } from "../../bytes/generator.ts";
import { NONE } from "../../bytes/bit-set.ts";
import { memberName } from "../../bytes/enumeration.ts";
import { Value } from "../../bytes/value.ts";
import { descendantId, Kind, MatrixType, ParameterType } from "../../device/model/shape.ts";
import type { MatrixShape, NodeShape, ParameterShape, Shape } from "../../device/model/shape.ts";
import { signalNumber } from "../../device/model/signals.ts";
import { nextChild, numberOf } from "../../device/state/navigation.ts";
import { Origin, Status } from "../../device/state/status.ts";
import { wireName } from "../codec/format.ts";
import type { Json } from "../json/parse.ts";
import { requireAccepted } from "../rest/refusal.ts";
import { type Action, type Commit, findNamed } from "../rest/resource.ts";
import type { Metadata, Resource } from "../rest/resource.ts";
import type { Site } from "../site.ts";
import { FunctionAction, TriggerAction } from "./actions.ts";
import { ElementResource } from "./element.ts";
import { Fact } from "./facts.ts";
import { requirePermission, stateOf } from "./permission.ts";
import { RouteResource } from "./route.ts";
import { describeParameter, readJson, valueFromJson } from "./values.ts";

function isTrigger(shape: Shape): boolean {
  return shape.kind === Kind.parameter && shape.type === ParameterType.trigger;
}

function nameOf({ tree }: Site, shape: Shape, id: number): string {
  if (shape.member === shape)
    return tree.members(shape).nameOf(id, new Value()).toPlain() as string;
  return shape.signals ? `${shape.name}${numberOf(tree, id)}` : shape.name;
}

class ParameterResource extends ElementResource<ParameterShape> {
  override describe(): Metadata {
    return Object.assign(super.describe(), describeParameter(this.site.plan, this.shape));
  }

  value(): unknown {
    return this.shape.readable ? readJson(this.site.plan, this.site.tree, this.element) : null;
  }

  prepare(json: Json): Commit {
    const { site, shape, element } = this;
    const { tree } = site;
    if (!shape.writable) requireAccepted(tree.refuse(Status.readOnly));
    requirePermission(site, shape);
    const value = valueFromJson(site.plan, shape, json);
    const verdict = tree.check(element, value, Origin.peer);
    if (verdict !== Status.ok) requireAccepted(tree.refuse(verdict));
    return () => {
      requireAccepted(tree.write(element, value, Origin.peer));
      return false;
    };
  }
}

class MatrixResource extends ElementResource<MatrixShape> {
  override describe(): Metadata {
    const { type, sources, labels } = this.shape;
    const Matrix = {
      Type: wireName(memberName(MatrixType, type)),
      Sources: sources.numbers ?? sources.count,
      Labels: labels.map(({ node }) => node.name),
    };
    return { ...super.describe(), Matrix };
  }

  children(): Iterable<Resource> {
    return targetsOf(this.site, this.shape);
  }
}

export class NodeResource extends ElementResource<NodeShape> {
  override describe(): Metadata {
    return { ...super.describe(), Online: this.site.tree.isOnline(this.element) && undefined };
  }

  children(): Iterable<Resource> {
    return childrenOf(this.site, this.shape, this.element);
  }

  actions(): Action[] {
    return this.shape.children.flatMap((child): Action[] => {
      const id = descendantId(this.shape, this.element, child);
      if (child.kind === Kind.function) return [new FunctionAction(this.site, child, id)];
      return isTrigger(child) ? [new TriggerAction(this.site, child as ParameterShape, id)] : [];
    });
  }
}

function* targetsOf(site: Site, shape: MatrixShape): Generator<Resource> {
  const { targets, routes, parameters } = shape;
  for (let index = 0; index < targets.count; index++) {
    const name = String(signalNumber(targets, index));
    yield new RouteResource(site, routes.first + index, name);
  }
  if (parameters) yield new NodeResource(site, parameters.first, parameters.name);
}

function* childrenOf(site: Site, node: NodeShape, element: number): Generator<Resource> {
  const { tree, plan } = site;
  if (!node.parent && !findNamed(node.children, "State")) {
    yield new Fact("State", stateOf(site), "The state of the application");
  }
  for (let id = nextChild(tree, element, NONE); id !== NONE; id = nextChild(tree, element, id)) {
    const shape = tree.model.shapeOf(id);
    if (shape === plan.channels || isTrigger(shape)) continue;
    const name = nameOf(site, shape, id);
    if (shape.kind === Kind.parameter) yield new ParameterResource(site, id, name);
    else if (shape.kind === Kind.matrix) yield new MatrixResource(site, id, name);
    else if (shape.kind === Kind.node) yield new NodeResource(site, id, name);
  }
}

freezeGenerators(targetsOf, childrenOf);
