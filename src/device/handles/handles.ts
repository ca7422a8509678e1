import type { FunctionDefinition } from "../definition/function.ts";
import type { MatrixDefinition } from "../definition/matrix.ts";
import type { NodeDefinition, PoolDefinition } from "../definition/node.ts";
import type { ParameterDefinition } from "../definition/parameter.ts";
import type { SequenceDefinition } from "../definition/sequence.ts";
import { descendantId, Kind, type NodeShape, type Shape } from "../model/shape.ts";
import type { RunningService, Tree } from "../state/tree.ts";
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

/** For tools that watch a device. */
export function treeOf(node: NodeHandle): Tree {
  return node[TREE];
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

/** Undefined for a template. */
function handleOf(accessor: Accessor, shape: Shape, id: number): unknown {
  if (shape.kind === Kind.parameter) return new Parameter(accessor, id);
  if (shape.kind === Kind.matrix) return new Matrix(accessor, shape);
  if (shape.kind === Kind.function) return new DeviceFunction(accessor, id);
  if (shape.kind === Kind.sequence) return new Sequence(accessor.tree, shape);
  if (shape.kind !== Kind.node) return undefined;
  return shape.maxNameBytes > 0 ? poolHandle(accessor, shape) : nodeHandle(accessor, shape, id);
}

/** Most applications never look at what services add, and its handles would fill a sixth of RAM. */
function addOnFirstUse(root: object, accessor: Accessor, shape: Shape): void {
  Object.defineProperty(root, shape.name, {
    configurable: true,
    enumerable: true,
    get() {
      const value = handleOf(accessor, shape, shape.first);
      Object.defineProperty(root, shape.name, { value });
      return value;
    },
  });
}

function nodeHandle(accessor: Accessor, shape: NodeShape, id: number): NodeHandle {
  const handle = Object.create(null) as Record<string | symbol, unknown>;
  const labels = shape.children.flatMap((child) =>
    child.kind === Kind.matrix ? child.labels : [],
  );
  for (const child of shape.children) {
    if (!shape.parent && child.index >= accessor.tree.model.ownShapes) {
      addOnFirstUse(handle, accessor, child);
    } else if (!labels.some(({ node }) => node === child)) {
      const made = handleOf(accessor, child, descendantId(shape, id, child));
      if (made) handle[child.name] = made;
    }
  }
  return Object.assign(handle, { [TREE]: accessor.tree, [ID]: id });
}

/** Builds the handles of a whole device. */
export function createHandles(tree: Tree): NodeHandle {
  return nodeHandle(new Accessor(tree), tree.model.root, tree.model.root.first);
}
