// Where patches lie, and which of them has to give way. Settings are written one by one, so on the
// way to a good arrangement they may pass through a bad one. That is why a clash is never refused.

import type { ParameterShape, Shape } from "../../device/model/shape.ts";
import { MAX_SLOTS } from "../codec/layout.ts";

/** The universe of a patch that has had to give way. */
export const OFF = 0;

/** The options of a binding or a DMX line that settings can change. */
export interface Placement {
  readonly universe: number;
  readonly slot: number;
  readonly priority?: number;
  readonly onLoss?: string;
  readonly holdTime?: number;
  readonly fadeTime?: number;
}

/** A binding or a DMX line. Immutable. */
export interface Movable {
  /** Holds its settings, each under its name in `Placement`. */
  readonly node: Shape;
  readonly slots: number;
  /** For one that sends, the setting that shows the priority of its universe. */
  readonly priority?: ParameterShape;
}

/** How many universes can be in use at once. */
export interface Room {
  readonly received: number;
  readonly sent: number;
}

export interface Claim {
  readonly patch: Movable;
  readonly wanted: Placement;
  /** Where it has been so far. */
  readonly before: Placement;
}

export function isSameSpot(left: Placement, right: Placement): boolean {
  return left.universe === right.universe && left.slot === right.slot;
}

export function lastSlot({ slots }: Movable, slot: number): number {
  return slot + slots - 1;
}

function overlap(left: Claim, right: Claim): boolean {
  return (
    left.wanted.universe === right.wanted.universe &&
    left.wanted.slot <= lastSlot(right.patch, right.wanted.slot) &&
    right.wanted.slot <= lastSlot(left.patch, left.wanted.slot)
  );
}

function obstacleTo(claim: Claim, granted: readonly Claim[], room: Room): string | undefined {
  const { universe, slot } = claim.wanted;
  const last = lastSlot(claim.patch, slot);
  if (last > MAX_SLOTS) return `it would end at slot ${last}. Start it earlier.`;

  const sends = claim.patch.priority !== undefined;
  const alike = granted.filter(({ patch }) => (patch.priority !== undefined) === sends);
  const rival = sends ? alike.find((other) => overlap(claim, other)) : undefined;
  if (rival) {
    return `${rival.patch.node.path} sends the same slots of universe ${universe}. Move one.`;
  }
  const inUse = new Set(alike.map(({ wanted }) => wanted.universe));
  const most = sends ? room.sent : room.received;
  if (inUse.has(universe) || inUse.size < most) return undefined;
  return `there is no room for more universes than ${most}. Share one, or raise spareUniverses.`;
}

/** The claims that cannot be granted, each with the reason. What stays where it is comes first. */
export function refusalsOf(claims: readonly Claim[], room: Room): Map<Claim, string> {
  const staying = claims.filter(({ wanted, before }) => isSameSpot(wanted, before));
  const granted: Claim[] = [];
  const refusals = new Map<Claim, string>();
  for (const claim of new Set([...staying, ...claims])) {
    const obstacle = obstacleTo(claim, granted, room);
    if (obstacle) refusals.set(claim, `The patch ${claim.patch.node.path} is off: ${obstacle}`);
    else granted.push(claim);
  }
  return refusals;
}
