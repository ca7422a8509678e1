import type { Children, ElementOptions, Templated } from "./element.ts";
import type { FunctionDefinition } from "./function.ts";
import type { MatrixDefinition } from "./matrix.ts";
import type { ParameterDefinition } from "./parameter.ts";

/** What `node` returns. */
export interface NodeDefinition<Nested extends Children = Children> extends Templated {
  readonly kind: "node";
  readonly children: Nested;
  readonly options: ElementOptions;
}

/** A group of elements. */
export function node<Nested extends Children>(
  children: Nested,
  options: ElementOptions = {},
): NodeDefinition<Nested> {
  return { kind: "node", children, options };
}

/** Options of `pool`. */
export interface PoolOptions extends ElementOptions {
  /** How many members can be present at once. */
  readonly size: number;
  /** The room for each member's name: 32 bytes unless given. */
  readonly maxNameBytes?: number;
}

/** What `pool` returns. */
export interface PoolDefinition<Member extends Children = Children> {
  readonly kind: "pool";
  readonly member: Member;
  readonly options: PoolOptions;
  /** @internal The members that a service always has, by which paths are checked. */
  readonly memberNames?: readonly string[];
}

/** A node whose members come and go at run time. Each member is a node with these elements. */
export function pool<Member extends Children>(
  member: Member,
  options: PoolOptions,
): PoolDefinition<Member> {
  return { kind: "pool", member, options };
}

type Repeatable = NodeDefinition | ParameterDefinition | MatrixDefinition | FunctionDefinition;

/** What `template` returns. */
export interface TemplateDefinition<Element extends Repeatable = Repeatable> {
  readonly kind: "template";
  readonly element: Element;
  readonly options: Omit<ElementOptions, "schemas">;
}

/** A structure that is described once and repeated by `instance`. It must stand in the tree too. */
export function template<Element extends Repeatable>(
  element: Element,
  options: Omit<ElementOptions, "schemas"> = {},
): TemplateDefinition<Element> {
  return { kind: "template", element, options };
}

/** An element with a template's structure and values of its own. */
export function instance<Element extends Repeatable>(
  of: TemplateDefinition<Element>,
  options: Omit<ElementOptions, "schemas"> = {},
): Element {
  const merged = { ...of.element.options, number: undefined, ...options };
  return { ...of.element, options: merged, template: of };
}
