// Finds paths that lead nowhere, in code that has not run and without a type checker: it follows
// the handles of a started device through the text of `start`.

import type { CallExpression, Function as FunctionNode, MemberExpression } from "estree";
import type { Node, Pattern, Program, Property } from "estree";
import { nearest } from "../../src/device/nearest.ts";
import { childrenOf, type Finding, isFunction, spanOf, spanOfStart } from "./application.ts";
import type { LoadedDevice } from "./load.ts";

/** A handle, or the list of a pool's places, that an expression is known to give. */
interface Known {
  readonly handle: object;
  readonly path: string;
}

type Scope = Map<string, Known | FunctionNode | undefined>;

/** The methods of a list whose callback gets a member first. */
const ITERATORS = ["forEach", "map", "flatMap", "filter", "find", "some", "every"];

function keyOf(node: MemberExpression | Property): string | undefined {
  const key = node.type === "Property" ? node.key : node.property;
  if (key.type === "Literal") return String(key.value);
  return key.type === "Identifier" && !node.computed ? key.name : undefined;
}

function anyPlaceOf(list: Known | undefined): Known | undefined {
  if (!list || !Array.isArray(list.handle) || list.handle.length === 0) return undefined;
  return { handle: list.handle[0] as object, path: `${list.path}/*` };
}

class PathFollower {
  /** By offset, since a function is read once for each call. */
  readonly mistakes = new Map<number, string>();
  private readonly entered = new Set<FunctionNode>();

  /** Reads a node, and gives the handle that it stands for, if any. */
  read(node: Node, scope: Scope): Known | undefined {
    if (node.type === "Identifier") {
      const bound = scope.get(node.name);
      return bound && "handle" in bound ? bound : undefined;
    }
    if (node.type === "MemberExpression") {
      if (node.computed) this.read(node.property, scope);
      return this.memberOf(this.read(node.object, scope), node, node.property);
    }
    if (node.type === "CallExpression") this.readCall(node, scope);
    else if (isFunction(node)) this.enter(node, [], scope);
    else if (node.type === "VariableDeclaration") {
      for (const { id, init } of node.declarations) {
        const known = init ? this.read(init, scope) : undefined;
        if (init && isFunction(init) && id.type === "Identifier") scope.set(id.name, init);
        else this.bind(id, node.kind === "const" ? known : undefined, scope);
      }
    } else if (node.type === "ForOfStatement" && node.left.type === "VariableDeclaration") {
      const inner = new Map(scope);
      this.bind(node.left.declarations[0].id, anyPlaceOf(this.read(node.right, scope)), inner);
      this.read(node.body, inner);
    } else {
      const inner = node.type === "BlockStatement" ? withFunctions(node.body, scope) : scope;
      const results = childrenOf(node).map((child) => this.read(child, inner));
      if (node.type === "ChainExpression") return results[0];
    }
    return undefined;
  }

  enter(node: FunctionNode, args: readonly (Known | undefined)[], outer: Scope): void {
    if (this.entered.has(node)) return;
    this.entered.add(node);
    const scope = new Map(outer);
    node.params.forEach((parameter, index) => this.bind(parameter, args[index], scope));
    this.read(node.body, scope);
    this.entered.delete(node);
  }

  private readCall({ callee, arguments: given }: CallExpression, scope: Scope): void {
    const args = given.map((each) => this.read(each, scope));
    const called = callee.type === "Identifier" ? scope.get(callee.name) : undefined;
    const isSpread = given.some(({ type }) => type === "SpreadElement");
    if (called && "params" in called && args.some(Boolean) && !isSpread) {
      this.enter(called, args, scope);
    }
    if (callee.type !== "MemberExpression") return void this.read(callee, scope);
    const owner = this.read(callee.object, scope);
    this.memberOf(owner, callee, callee.property);
    const place = ITERATORS.includes(keyOf(callee) ?? "") ? anyPlaceOf(owner) : undefined;
    if (place && given[0] && isFunction(given[0])) this.enter(given[0], [place], scope);
  }

  private bind(pattern: Pattern, known: Known | undefined, scope: Scope): void {
    if (pattern.type === "Identifier") scope.set(pattern.name, known);
    else if (pattern.type === "ObjectPattern") {
      for (const each of pattern.properties) {
        if (each.type === "RestElement") this.bind(each, undefined, scope);
        else if (each.value.type === "AssignmentPattern") this.bind(each.value, undefined, scope);
        else this.bind(each.value, this.memberOf(known, each, each.key), scope);
      }
    } else {
      const inner = pattern.type === "AssignmentPattern" ? [pattern.left] : childrenOf(pattern);
      for (const each of inner) this.bind(each as Pattern, undefined, scope);
    }
  }

  private memberOf(
    owner: Known | undefined,
    access: MemberExpression | Property,
    at: Node,
  ): Known | undefined {
    if (!owner) return undefined;
    const { handle, path } = owner;
    const key = keyOf(access);
    if (Array.isArray(handle)) return access.computed ? anyPlaceOf(owner) : undefined;
    if (key === undefined) return undefined;
    // A node's handle has its children and nothing else.
    const prototype = Object.getPrototypeOf(handle) as object | null;
    if (key in handle) {
      if (prototype && key !== "places") return undefined;
      const member = (handle as Record<string, object>)[key];
      return { handle: member, path: prototype ? path : `${path}/${key}` };
    }
    const near = nearest(key, Object.getOwnPropertyNames(prototype ?? handle));
    const remedy = near ? `Did you mean "${near}"?` : "Check the path.";
    this.mistakes.set(spanOf(at).start, `${path} has no "${key}". ${remedy}`);
    return undefined;
  }
}

/** The scope of a block, in which its functions can be called from the first line on. */
function withFunctions(statements: readonly Node[], outer: Scope): Scope {
  const scope = new Map(outer);
  for (const node of statements) {
    if (node.type === "FunctionDeclaration") scope.set(node.id.name, node);
    if (node.type !== "VariableDeclaration") continue;
    for (const { id, init } of node.declarations) {
      if (id.type === "Identifier" && init && isFunction(init)) scope.set(id.name, init);
    }
  }
  return scope;
}

function functionEndingAt(node: Node, offset: number): FunctionNode | undefined {
  const { start, end } = spanOf(node);
  if (start > offset || end < offset) return undefined;
  if (isFunction(node) && end === offset) return node;
  return childrenOf(node)
    .map((child) => functionEndingAt(child, offset))
    .find(Boolean);
}

/** `handles` are those of the same device, started. */
export function wrongPathsIn(device: LoadedDevice, syntax: Program, handles: object): Finding[] {
  const start = functionEndingAt(syntax, spanOfStart(device).end);
  if (!start) return [];
  const follower = new PathFollower();
  const root = { handle: handles, path: device.definition.name };
  follower.enter(start, [root], withFunctions(syntax.body, new Map()));
  return [...follower.mistakes].map(([at, text]) => ({ place: device.compiled.placeAt(at), text }));
}
