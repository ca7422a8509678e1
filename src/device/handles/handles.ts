import type { FunctionDefinition } from "../definition/function.ts";
import type { MatrixDefinition } from "../definition/matrix.ts";
import type { NodeDefinition, PoolDefinition } from "../definition/node.ts";
import type { ParameterDefinition } from "../definition/parameter.ts";
import type { SequenceDefinition } from "../definition/sequence.ts";
import { descendantId, Kind, type NodeShape } from "../model/shape.ts";
import type { RunningService } from "../service.ts";
import type { Tree } from "../state/tree.ts";
import { Accessor } from "./accessor.ts";
import { DeviceFunction } from "./function.ts";
import { Matrix } from "./matrix.ts";
import { Parameter } from "./parameter.ts";
import { Pool } from "./pool.ts";
import { Sequence } from "./sequence.ts";

// A node's handle has its children as properties, so what it needs itself hides behind symbols.
const TREE = Symbol("tree");
const ID = Symbol("id");

/** What every handle on a node has, beside its children. */
export interface NodeHandle {
  readonly [TREE]: Tree;
  readonly [ID]: number;
}

/** The handle that the application gets for an element. */
export type Handle<Definition> =
  Definition extends ParameterDefinition<infer Type>
    ? Parameter<Type>
    : Definition extends NodeDefinition<infer Nested>
      ? Handles<Nested> & NodeHandle
      : Definition extends MatrixDefinition<infer Target, infer Source, infer Connection>
        ? Matrix<Target, Source, Connection>
        : Definition extends FunctionDefinition<infer Args, infer Result>
          ? DeviceFunction<Args, Result>
          : Definition extends PoolDefinition<infer Member>
            ? Pool<Handles<Member> & NodeHandle>
            : Definition extends SequenceDefinition
              ? Sequence
              : never;

/** Handles on some elements, by name. */
export type Handles<Children> = { readonly [Name in keyof Children]: Handle<Children[Name]> };

/** Takes a node, with all that lies under it, offline or back online. Its values are kept. */
export function setOnline(node: NodeHandle, online: boolean): void {
  node[TREE].setOnline(node[ID], online);
}

/** False if the node, or one above it, is offline or has left its pool. */
export function isOnline(node: NodeHandle): boolean {
  return node[TREE].isOnline(node[ID]);
}

/** A running service of the device, for protocols that give applications an interface. */
export function serviceOf(node: NodeHandle, name: string): RunningService {
  const service = node[TREE].services.get(name);
  if (!service) throw new Error(`This device runs no ${name} service. Add it to "services".`);
  return service;
}

function poolHandle(accessor: Accessor, pool: NodeShape): Pool<NodeHandle> {
  const member = pool.children[0] as NodeShape;
  const places = Array.from({ length: member.count }, (_, index) =>
    nodeHandle(accessor, member, member.first + index),
  );
  return new Pool(accessor, accessor.tree.members(member), places);
}

function nodeHandle(accessor: Accessor, shape: NodeShape, id: number): NodeHandle {
  const handle = Object.create(null) as Record<string | symbol, unknown>;
  const labels = shape.children.flatMap((child) =>
    child.kind === Kind.matrix ? child.labels : [],
  );
  for (const child of shape.children) {
    const childId = descendantId(shape, id, child);
    if (child.kind === Kind.parameter) {
      handle[child.name] = new Parameter(accessor, childId);
    } else if (child.kind === Kind.matrix) {
      handle[child.name] = new Matrix(accessor, child);
    } else if (child.kind === Kind.function) {
      handle[child.name] = new DeviceFunction(accessor, childId);
    } else if (child.kind === Kind.sequence) {
      handle[child.name] = new Sequence(accessor.tree, child);
    } else if (child.kind === Kind.node && !labels.some(({ node }) => node === child)) {
      handle[child.name] =
        child.maxNameBytes > 0 ? poolHandle(accessor, child) : nodeHandle(accessor, child, childId);
    }
  }
  return Object.assign(handle, { [TREE]: accessor.tree, [ID]: id });
}

/** Builds the handles of a whole device. */
export function createHandles(tree: Tree): NodeHandle {
  return nodeHandle(new Accessor(tree), tree.model.root, tree.model.root.first);
}
