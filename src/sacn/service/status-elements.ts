// What the service adds to the tree, so that a control system can supervise the node. A source has
// a fixed place there and is no pool member, because control systems store paths.

import type { Children } from "../../device/definition/element.ts";
import { node, type NodeDefinition, pool } from "../../device/definition/node.ts";
import { boolean, enumeration, integer } from "../../device/definition/parameter.ts";
import { type ParameterDefinition, string } from "../../device/definition/parameter.ts";
import type { Shape } from "../../device/model/shape.ts";
import { CID_TEXT_BYTES } from "../codec/cid.ts";
import { NAME_BYTES } from "../codec/layout.ts";
import { MAX_PRIORITY, MAX_UNIVERSE } from "../codec/parameters.ts";
import type { ReceiverCounters } from "../engine/receiver/view.ts";
import type { SourceCounters } from "../engine/source/route.ts";

export const RECEIVER_COUNTERS: readonly (keyof ReceiverCounters)[] = Object.freeze([
  "received",
  "malformed",
  "ignored",
  "outOfSequence",
  "missed",
  "refused",
  "timeouts",
  "syncLosses",
  "failedJoins",
]);
export const SOURCE_COUNTERS: readonly (keyof SourceCounters)[] = Object.freeze([
  "sent",
  "failedSends",
]);
/** These follow the source's in the tree, where no counter may change its number. */
export const SLIP_COUNTERS: readonly (keyof ReceiverCounters)[] = Object.freeze([
  "sequenceSlips",
  "sharedCids",
  "formatSlips",
]);

/** The position of each element in its node, which must agree with the definitions below. */
export const SourceField = Object.freeze({
  state: 0,
  name: 1,
  cid: 2,
  priority: 3,
  slotPriorities: 4,
  sync: 5,
});
export const UniverseField = Object.freeze({
  state: 0,
  sources: 1,
  priority: 2,
  sourcesExceeded: 3,
  firstSource: 4,
});
export const SentField = Object.freeze({ active: 0, priority: 1 });

export function counter(): ParameterDefinition<number> {
  return integer({ min: 0, max: Number.MAX_SAFE_INTEGER });
}

function priority(): ParameterDefinition<number> {
  return integer({ min: 0, max: MAX_PRIORITY });
}

function sourceNode(): NodeDefinition {
  return node({
    state: enumeration(["Vacant", "Waiting", "Live", "Lost"]),
    name: string({ maxBytes: NAME_BYTES }),
    cid: string({ maxBytes: CID_TEXT_BYTES }),
    priority: priority(),
    slotPriorities: boolean({ description: "Sends a priority for each slot" }),
    sync: enumeration(["Unsynchronized", "Synchronized", "Frozen"]),
  });
}

function receivedUniverse(maxSources: number): Children {
  const places = Array.from({ length: maxSources }, (_, index) => `source${index + 1}`);
  return {
    state: enumeration(["Sampling", "Idle", "Live"]),
    sources: integer({ min: 0, max: maxSources }),
    priority: priority(),
    sourcesExceeded: boolean(),
    ...Object.fromEntries(places.map((name) => [name, sourceNode()])),
  };
}

export function universeName(number: number): string {
  return `universe${number}`;
}

/** Each universe's node has the universe's number, so that its path outlasts a change of patch. */
function byUniverse(
  universes: readonly number[],
  childrenOf: (number: number) => Children,
): Children {
  return Object.fromEntries(
    universes.map((number) => [universeName(number), node(childrenOf(number), { number })]),
  );
}

/** What a device with settings has more. `room` is how many universes it can receive at once. */
export function movedElements(room: number, maxSources: number): Children {
  const maxNameBytes = universeName(MAX_UNIVERSE).length;
  const options = { size: room, maxNameBytes, description: "Universes that settings have added" };
  return {
    patchesOff: integer({ number: 5, description: "Patches that clash, and are off" }),
    ...(room > 0 && { moved: pool(receivedUniverse(maxSources), options) }),
  };
}

export function statusNode(
  received: readonly number[],
  sent: readonly number[],
  maxSources: number,
  priorityOf: (universe: number) => ParameterDefinition<number> = priority,
  more: Children = {},
): NodeDefinition {
  const names = [...RECEIVER_COUNTERS, ...SOURCE_COUNTERS, ...SLIP_COUNTERS];
  const counters = names.map((name) => [name, counter()]);
  const cid = string({ maxBytes: CID_TEXT_BYTES, number: 4 });
  return node(
    {
      counters: node(Object.fromEntries(counters) as Children),
      receive: node(byUniverse(received, () => receivedUniverse(maxSources))),
      send: node(
        byUniverse(sent, (number) => ({ active: boolean(), priority: priorityOf(number) })),
      ),
      ...(sent.length > 0 && { cid }),
      ...more,
    },
    { description: "sACN (E1.31)" },
  );
}

/** Where `statusNode` ended up in the model. Immutable. */
export class StatusShapes {
  readonly counters: Shape;
  readonly received: ReadonlyMap<number, Shape>;
  readonly sent: readonly Shape[];
  readonly cid: Shape | undefined;
  readonly patchesOff: Shape | undefined;
  readonly moved: Shape | undefined;

  constructor({ children }: Shape) {
    const [counters, receive, send] = children;
    const named = (name: string): Shape | undefined => children.find((it) => it.name === name);
    this.counters = counters;
    this.received = new Map(receive.children.map((shape) => [shape.number, shape]));
    this.sent = send.children;
    this.cid = named("cid");
    this.patchesOff = named("patchesOff");
    this.moved = named("moved");
  }
}
