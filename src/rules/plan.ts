// How the rules of a device bear on each other: the order in which they run, and what wakes each.

import { DefinitionError } from "../device/definition/element.ts";
import type { Model } from "../device/model/model.ts";
import type { Shape } from "../device/model/shape.ts";
import { type Chain, compileChain } from "./chain.ts";
import { isList } from "./draft.ts";
import type { Rule } from "./options.ts";
import { Layout } from "./stage.ts";

export const RULES = "rules";

/** The immutable tables of a device's rules. */
export interface Plan {
  /** Each comes after those whose targets it reads. */
  readonly chains: readonly Chain[];
  /** By the index of a shape, the places in `chains` of those that a change of it concerns. */
  readonly concerned: Readonly<Record<number, readonly number[] | undefined>>;
  readonly cells: number;
}

function placeOf(index: number): string {
  return `${RULES}[${index}]`;
}

function checkTargets(chains: readonly Chain[]): void {
  const paths = chains.map(({ target }) => target.address.path);
  paths.forEach((path, index) => {
    const first = paths.indexOf(path);
    if (first === index) return;
    const remedy = 'Make one rule of both, with "any", "all", "highest" or "lowest".';
    throw new DefinitionError(
      `${placeOf(index)}.to`,
      `${placeOf(first)} sets "${path}" too. ${remedy}`,
    );
  });
}

function feeds({ target }: Chain, { sources }: Chain): boolean {
  return sources.some(({ address }) => address.overlaps(target.address));
}

/** Goes upstream from each rule in turn, and places a rule once all that feed it are placed. */
function inOrder(chains: readonly Chain[]): Chain[] {
  const placed = new Set<Chain>();
  for (const start of chains) {
    const trail = [start];
    while (trail.length > 0) {
      const chain = trail[0];
      const feeder = chains.find((other) => !placed.has(other) && feeds(other, chain));
      if (!feeder) {
        placed.add(chain);
        trail.shift();
      } else if (trail.includes(feeder)) {
        const loop = [feeder, ...trail.slice(0, trail.indexOf(feeder) + 1)];
        const paths = loop.map(({ target }) => `"${target.address.path}"`).join(" sets ");
        const problem = `this is a loop, in which ${paths}. Take one of its rules out.`;
        throw new DefinitionError(placeOf(chains.indexOf(feeder)), problem);
      } else {
        trail.unshift(feeder);
      }
    }
  }
  return [...placed];
}

/** Its sources, and the nodes with which a source or a target in a pool comes and goes. */
function shapesThatWake({ sources, target }: Chain): Set<Shape> {
  const { member, parent } = target.address.shape;
  const lowest = [...sources.map(({ address }) => address.shape), member && parent];
  const shapes = new Set<Shape>();
  for (const first of lowest) {
    for (let shape = first; shape; shape = shape.parent) shapes.add(shape);
  }
  return shapes;
}

export function compilePlan(model: Model, rules: readonly Rule[]): Plan {
  if (!isList(rules)) throw new DefinitionError(RULES, "give a list of rules.");
  const layout = new Layout();
  const listed = rules.map((rule, index) => compileChain(model, layout, rule, placeOf(index)));
  checkTargets(listed);
  const chains = inOrder(listed);
  const concerned: Record<number, number[]> = {};
  chains.forEach((chain, place) => {
    for (const { index } of shapesThatWake(chain)) (concerned[index] ??= []).push(place);
  });
  return { chains, concerned, cells: layout.size };
}
