import type { Children, ElementDefinition, ElementOptions } from "../definition/element.ts";
import type { FunctionDefinition } from "../definition/function.ts";
import type { PoolDefinition, TemplateDefinition } from "../definition/node.ts";
import { compileMatrix } from "./compile-matrix.ts";
import { compileParameter, compileParameterSet } from "./compile-parameter.ts";
import { compileSequence } from "./compile-sequence.ts";
import { type Draft, Drafts, fail, type Place, placeName, requireInteger } from "./draft.ts";
import { Model } from "./model.ts";
import { type CallShape, type FunctionShape, Kind } from "./shape.ts";
import type { Shape, TemplateShape } from "./shape.ts";
import { shareEqualParts } from "./sharing.ts";

const DEFAULT_MAX_CALLS = 4;
const DEFAULT_NAME_BYTES = 32;
const MAX_IDS = 2 ** 28;

/** Services number their elements from here, so that the user's can grow without moving them. */
const FIRST_SERVICE_NUMBER = 1000;

class Compiler {
  readonly drafts = new Drafts();
  private readonly templates = new Map<TemplateDefinition, TemplateShape>();
  private readonly instances = new Map<Draft<Shape>, TemplateDefinition>();

  children(parent: Shape, children: Children, firstNumber = 1): void {
    let next = firstNumber;
    for (const [name, definition] of Object.entries(children)) {
      if (!definition?.options) {
        fail({ parent, name }, "this is no element. Use node(), integer() and the like.");
      }
      const number = definition.options.number ?? next;
      this.element({ ...definition.options, parent, name, number }, definition);
      next = number + 1;
    }
  }

  /** A template may stand after its instances, so they are linked last. */
  linkInstances(): void {
    for (const [shape, template] of this.instances) {
      shape.template = this.templates.get(template) ?? fail(shape, "put its template in the tree.");
    }
  }

  private element(place: Place, definition: ElementDefinition): Shape {
    if (
      place.parent?.member &&
      ["matrix", "pool", "template", "sequence"].includes(definition.kind)
    ) {
      fail(place, `a ${definition.kind} cannot stand in a pool. Move it out.`);
    }
    const shape = this.byKind(place, definition);
    if ("template" in definition && definition.template) {
      this.instances.set(shape, definition.template);
    }
    return shape;
  }

  private byKind(place: Place, definition: ElementDefinition): Draft<Shape> {
    switch (definition.kind) {
      case "node": {
        const shape = this.drafts.node(place);
        this.children(shape, definition.children);
        return shape;
      }
      case "parameter":
        return compileParameter(this.drafts, place, definition);
      case "matrix":
        return compileMatrix(this.drafts, place, definition);
      case "function":
        return this.function(place, definition);
      case "pool":
        return this.pool(place, definition);
      case "sequence":
        return compileSequence(this.drafts, place, definition);
      case "template":
        return this.template(place, definition);
    }
  }

  private function(place: Place, { options }: FunctionDefinition): Shape {
    const shape = this.drafts.add<FunctionShape>(place, { kind: Kind.function });
    const repeat = requireInteger(place, "maxCalls", options.maxCalls ?? DEFAULT_MAX_CALLS, 1);
    const each = { parent: shape, name: "call", number: 0, repeat };
    const calls = this.drafts.add<CallShape>(each, { kind: Kind.call });
    calls.args = compileParameterSet(this.drafts, calls, options.args);
    calls.result = compileParameterSet(this.drafts, calls, options.result);
    shape.calls = calls;
    return shape;
  }

  private pool(place: Place, { member, options, memberNames }: PoolDefinition): Shape {
    const shape = this.drafts.node(place);
    if (shape.count === 0) fail(place, "a pool cannot stand in a template. Move it out.");
    const nameBytes = options.maxNameBytes ?? DEFAULT_NAME_BYTES;
    shape.maxNameBytes = requireInteger(place, "maxNameBytes", nameBytes, 1);
    if (memberNames) shape.memberNames = memberNames;
    const repeat = requireInteger(place, "size", options.size, 1);
    const each = this.drafts.node({ parent: shape, name: "member", number: 0, repeat });
    each.member = each;
    this.children(each, member);
    return shape;
  }

  private template(place: Place, definition: TemplateDefinition): Shape {
    const shape = this.drafts.add<TemplateShape>(place, { kind: Kind.template });
    if (shape.count === 0) fail(place, "a template cannot stand in another. Move it out.");
    const { element } = definition;
    const inside = { ...element.options, parent: shape, name: place.name, number: place.number };
    shape.element = this.element(inside, element);
    this.templates.set(definition, shape);
    return shape;
  }
}

function sortChildren(shape: Draft<Shape>): void {
  const sorted = [...shape.children].sort((left, right) => left.number - right.number);
  const names = new Set<string>();
  sorted.forEach((child, index) => {
    const before = sorted[index - 1] as Shape | undefined;
    if (before?.number === child.number) {
      fail(child, `${placeName(before)} has number ${child.number} too. Pin another number.`);
    }
    if (names.has(child.name)) fail(child, "two elements have this name. Rename one.");
    names.add(child.name);
  });
  shape.childrenByNumber = sorted.filter((child) => child.kind !== Kind.sequence);
}

/** Gives each shape its ids and its room in the value store. */
function layOut(shapes: Draft<Shape>[]): Model["size"] {
  const size = { ids: 0, cells: 0, bytes: 0 };
  const singles = shapes.filter((shape) => shape.count === 1);
  for (const shape of [...singles, ...shapes.filter((other) => other.count > 1)]) {
    shape.first = size.ids;
    size.ids += shape.count;
    if (size.ids > MAX_IDS) fail(shape, `a device has at most ${MAX_IDS} elements.`);
    if (shape.kind !== Kind.parameter) continue;
    shape.cell = size.cells;
    shape.byteOffset = size.bytes;
    size.cells += shape.count;
    size.bytes += shape.count * shape.maxBytes;
  }
  return size;
}

/** Turns a definition, and the elements that its services add, into tables. */
export function compile(
  root: ElementOptions & { readonly name: string; readonly tree: Children },
  serviceElements: readonly Children[] = [],
): Model {
  const compiler = new Compiler();
  const top = compiler.drafts.node({ ...root, parent: undefined, number: root.number ?? 1 });
  compiler.children(top, root.tree);
  const ownShapes = compiler.drafts.shapes.length;
  let number = FIRST_SERVICE_NUMBER;
  for (const elements of serviceElements) {
    compiler.children(top, elements, number);
    number += Object.values(elements).filter(({ options }) => options.number === undefined).length;
  }
  compiler.linkInstances();

  const { shapes } = compiler.drafts;
  for (const shape of shapes) {
    sortChildren(shape);
    for (let above: Draft<Shape> | undefined = shape; above; above = above.parent) {
      above.end = shape.index + 1;
    }
  }
  shareEqualParts(shapes);
  return new Model(shapes, layOut(shapes), ownShapes);
}
