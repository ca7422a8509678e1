// The device's tree as resources: nodes and matrices are branches, parameters are leaves, and
// functions and triggers are actions on their parent.
import { NONE } from "../../../bytes/bit-set.ts";
import { memberName } from "../../../bytes/enumeration.ts";
import { freezeGenerators } from "../../../bytes/generator.ts";
import { Value } from "../../../bytes/value.ts";
import { isServiceSetting } from "../../../device/adjustable.ts";
import { descendantId, Kind, type MatrixShape, MatrixType } from "../../../device/model/shape.ts";
import { type NodeShape, type ParameterShape, ParameterType } from "../../../device/model/shape.ts";
import type { Shape } from "../../../device/model/shape.ts";
import { signalNumber } from "../../../device/model/signals.ts";
import { nextChild, numberOf } from "../../../device/state/navigation.ts";
import { Origin, Status } from "../../../device/state/values.ts";
import { wireName } from "../../codec/format.ts";
import type { Json } from "../../codec/json/parse.ts";
import { requireAccepted } from "../rest/refusal.ts";
import { type Action, type Commit, findNamed, type Metadata } from "../rest/resource.ts";
import type { Resource } from "../rest/resource.ts";
import type { Site } from "../site.ts";
import { FunctionAction, TriggerAction } from "./actions.ts";
import { ElementResource, requirePermission, stateOf } from "./element.ts";
import { Fact } from "./facts.ts";
import { RouteResource } from "./route.ts";
import { describeParameter, readJson, valueFromJson } from "./values.ts";

const STATE_DESCRIPTION = "The state of the application";

function isTrigger(shape: Shape): boolean {
  return shape.kind === Kind.parameter && shape.type === ParameterType.trigger;
}

function nameOf({ tree }: Site, shape: Shape, id: number): string {
  if (shape.member === shape) {
    return tree.members(shape).nameOf(id, new Value()).toPlain() as string;
  }
  return shape.signals ? `${shape.name}${numberOf(tree, id)}` : shape.name;
}

class ParameterResource extends ElementResource<ParameterShape> {
  override describe(): Metadata {
    const { plan } = this.site;
    const metadata = Object.assign(super.describe(), describeParameter(plan, this.shape));
    if (isServiceSetting(plan.model, this.shape)) metadata.Setting = true;
    return metadata;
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
    const { schemas } = this.shape;
    const Online = this.site.tree.isOnline(this.element) && undefined;
    return { ...super.describe(), Online, Schemas: schemas.length > 0 ? schemas : undefined };
  }

  children(): Iterable<Resource> {
    return new Children(this.site, this.element);
  }

  /** Those that this service's peers may perform. */
  actions(): Action[] {
    return this.shape.children.flatMap((child) => this.actionOf(child) ?? []);
  }

  private actionOf(child: Shape): Action | undefined {
    const id = descendantId(this.shape, this.element, child);
    if (child.barred) return undefined;
    if (child.kind === Kind.function) return new FunctionAction(this.site, child, id);
    return isTrigger(child) ? new TriggerAction(this.site, child as ParameterShape, id) : undefined;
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

function resourceOf(site: Site, id: number): Resource | undefined {
  const shape = site.tree.model.shapeOf(id);
  if (shape === site.plan.channels || isTrigger(shape)) return undefined;
  const name = nameOf(site, shape, id);
  if (shape.kind === Kind.parameter) return new ParameterResource(site, id, name);
  if (shape.kind === Kind.matrix) return new MatrixResource(site, id, name);
  return shape.kind === Kind.node ? new NodeResource(site, id, name) : undefined;
}

/** A reply holds one for each level, and a generator would take several times the memory. */
class Children implements IterableIterator<Resource> {
  private child = NONE;
  /** §4.2.1: every application has a State. */
  private owesState: boolean;

  constructor(
    private readonly site: Site,
    private readonly parent: number,
  ) {
    const { root } = site.tree.model;
    this.owesState = parent === root.first && !findNamed(root.children, "State");
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<Resource> {
    const { site, parent, owesState } = this;
    this.owesState = false;
    if (owesState) return { value: new Fact("State", stateOf(site), STATE_DESCRIPTION) };
    for (;;) {
      const id = nextChild(site.tree, parent, this.child);
      if (id === NONE) return { done: true, value: undefined };
      this.child = id;
      const value = resourceOf(site, id);
      if (value) return { value };
    }
  }
}

freezeGenerators(targetsOf);
