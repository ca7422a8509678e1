import { encodeUtf8 } from "../../bytes/utf8.ts";
import { DefinitionError, type ElementOptions, wholeOption } from "../definition/element.ts";
import { IDENTIFIER_RULE, isIdentifier } from "./identifier.ts";
import { type BaseShape, Kind, type NodeShape, type Shape } from "./shape.ts";
import type { Signals } from "./signals.ts";

export const MAX_NUMBER = 2 ** 31 - 1;

const NO_SCHEMAS: readonly string[] = Object.freeze([]);

/** A shape that is still being compiled. */
export type Draft<Finished> = { -readonly [Key in keyof Finished]: Finished[Key] };

/** Where a new shape goes. */
export interface Place extends ElementOptions {
  readonly parent: Shape | undefined;
  readonly name: string;
  readonly number: number;
  readonly repeat?: number;
  readonly signals?: Signals;
  readonly listed?: boolean;
}

/** How messages name a shape or a place. */
export function placeName({ parent, name }: Pick<Place, "parent" | "name">): string {
  return parent ? `${placeName(parent)}/${name}` : name;
}

export function fail(place: Pick<Place, "parent" | "name">, problem: string): never {
  throw new DefinitionError(placeName(place), problem);
}

export function requireInteger(place: Place, option: string, value: number, least: number): number {
  return wholeOption(placeName(place), option, value, least, MAX_NUMBER);
}

/** Collects shapes in the order of a walk, and links each to its parent. */
export class Drafts {
  readonly shapes: Draft<Shape>[] = [];

  /** The caller fills in what `own` leaves out, once the shape's descendants exist. */
  add<Made extends Shape>(place: Place, own: Pick<Made, "kind"> & Partial<Made>): Draft<Made> {
    const { parent, name } = place;
    const repeat = place.repeat ?? place.signals?.count ?? 1;
    const identifier = encodeUtf8(name);
    if (!isIdentifier(identifier, 0, identifier.length)) {
      fail(place, `rename this element: ${IDENTIFIER_RULE}.`);
    }
    const base: BaseShape = {
      index: this.shapes.length,
      end: 0,
      first: 0,
      count: parent?.kind === Kind.template ? 0 : (parent?.count ?? 1) * repeat,
      repeat,
      parent,
      children: [],
      position: parent?.children.length ?? 0,
      childrenByNumber: [],
      depth: (parent?.depth ?? 0) + 1,
      name,
      identifier,
      path: parent?.parent ? `${parent.path}/${name}` : parent ? name : "",
      number: requireInteger(place, "number", place.number, 0),
      description: place.description,
      schemas: place.schemas ?? NO_SCHEMAS,
      signals: place.signals,
      member: parent?.member,
      template: undefined,
      listed: place.listed ?? true,
      internal: own.kind === Kind.call || (parent?.internal ?? false),
      persist: own.persist ?? false,
      barred: false,
    };
    if (base.persist && (base.internal || base.member)) {
      fail(place, "nothing in a pool or a function can persist. Take the option out.");
    }
    // XS searches an object's properties in order, so the ones that every change reads go first.
    const leading = { kind: own.kind, first: 0, index: 0, persist: false };
    const shape = Object.assign(leading, own, base) as unknown as Draft<Made>;
    const addressable = own.kind !== Kind.route && !base.internal;
    if (parent && addressable && parent.kind !== Kind.template) {
      (parent.children as Shape[]).push(shape as Made);
    }
    this.shapes.push(shape);
    return shape;
  }

  node(place: Place): Draft<NodeShape> {
    return this.add<NodeShape>(place, { kind: Kind.node, maxNameBytes: 0 });
  }
}
