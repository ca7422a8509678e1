// Where the parameter that a rule names is found. In a pool that is known only at run time.

import { NONE } from "../bytes/bit-set.ts";
import { encodeUtf8 } from "../bytes/utf8.ts";
import { DefinitionError } from "../device/definition/element.ts";
import type { Model } from "../device/model/model.ts";
import { descendantId, Kind, type ParameterShape, type Shape } from "../device/model/shape.ts";
import { nearest } from "../device/nearest.ts";
import type { Tree } from "../device/state/tree.ts";

/** In a path, every member of a pool. */
const EVERY = "*";

export class Address {
  /** The name of its pool member, in UTF-8. */
  private readonly identifier: Uint8Array | undefined;

  constructor(
    /** As the rule has it. */
    readonly path: string,
    readonly shape: ParameterShape,
    private readonly memberName?: string,
    /** Under `*`, which place of the pool it stands for. */
    private readonly place = 0,
  ) {
    const isNamed = memberName !== undefined && memberName !== EVERY;
    this.identifier = isNamed ? encodeUtf8(memberName) : undefined;
  }

  get isOneOfMany(): boolean {
    return this.memberName === EVERY;
  }

  /** Whether both can be the same parameter. */
  overlaps(other: Address): boolean {
    if (this.shape !== other.shape) return false;
    return this.isOneOfMany || other.isOneOfMany || this.memberName === other.memberName;
  }

  /** `NONE` while the parameter is offline, or its pool has no such member. */
  idIn(tree: Tree): number {
    const { shape, identifier } = this;
    let id = shape.first;
    if (shape.member) {
      const member = identifier
        ? tree.members(shape.member).byName(identifier, 0, identifier.length)
        : shape.member.first + this.place;
      if (member === NONE) return NONE;
      id = descendantId(shape.member, member, shape);
    }
    return tree.isOnline(id) ? id : NONE;
  }
}

/** The remedy for a name that is not among those known. */
export function suggestion(name: string, known: readonly string[]): string {
  const near = nearest(name, known);
  if (near !== undefined) return `Did you mean "${near}"?`;
  return `Use one of ${known.map((each) => `"${each}"`).join(", ")}.`;
}

function isPool(shape: Shape): boolean {
  return shape.kind === Kind.node && shape.maxNameBytes > 0;
}

/** The names that a path can go on with, or undefined in a pool whose members code names. */
function namesUnder(shape: Shape): readonly string[] | undefined {
  if (shape.kind !== Kind.node) return [];
  if (isPool(shape)) return shape.memberNames && [...shape.memberNames, EVERY];
  return shape.children.map(({ name }) => name);
}

/** One address, or under `*` one for each place of the pool. `place` is that of a mistake. */
export function addressesOf(model: Model, path: string, place: string): Address[] {
  function fail(problem: string): never {
    throw new DefinitionError(place, problem);
  }
  if (typeof path !== "string") fail("give the path of a parameter.");
  let shape: Shape = model.root;
  let memberName: string | undefined;
  for (const name of path.split("/")) {
    const known = namesUnder(shape);
    if (known?.length === 0) fail(`"${path}" leads to no parameter. Check the path.`);
    if (known && !known.includes(name)) {
      const hasRoot = shape === model.root && path.startsWith(`${shape.name}/`);
      const remedy = hasRoot ? "Leave out the device's name." : suggestion(name, known);
      fail(`"${path}" is not in the tree, which has no "${name}" there. ${remedy}`);
    }
    if (isPool(shape)) memberName = name;
    shape = shape.children[isPool(shape) ? 0 : (known as string[]).indexOf(name)];
  }
  if (shape.kind !== Kind.parameter || shape.count !== (shape.member?.count ?? 1)) {
    fail(`"${path}" is not a parameter. Give a parameter's path.`);
  }
  const parameter = shape;
  const length = memberName === EVERY ? shape.count : 1;
  return Array.from({ length }, (_, index) => new Address(path, parameter, memberName, index));
}
