import { RESET_REASONS } from "../../ports/system.ts";
import type { Children } from "../definition/element.ts";
import { node, type NodeDefinition } from "../definition/node.ts";
import { enumeration, integer, type ParameterDefinition, string } from "../definition/parameter.ts";
import type { Service } from "../service.ts";

export const DIAGNOSTICS = "diagnostics";
export const MESSAGE_BYTES = 128;

/** Counters start again from 0 here, because many peers read only 32 bits. */
export const COUNTER_WRAP = 2 ** 31;

/** The position of each element in the node, which must agree with `diagnosticsNode`. */
export const Field = Object.freeze({
  uptime: 0,
  resetReason: 1,
  freeMemory: 2,
  freeSlots: 3,
  freeChunkBytes: 4,
  collections: 5,
  applicationFaults: 6,
  lastFault: 7,
  warnings: 8,
  lastWarning: 9,
  refusedWrites: 10,
  refusedPeers: 11,
  errors: 12,
});

function counter(unit?: string): ParameterDefinition {
  return integer({ min: 0, unit });
}

function gauge(unit?: string): ParameterDefinition {
  return integer({ min: 0, unit, nullable: true });
}

export function diagnosticsNode(services: readonly Service<string, Children>[]): NodeDefinition {
  const errors: Record<string, NodeDefinition> = {};
  for (const { name, errorCounters } of services) {
    if (!errorCounters) continue;
    errors[name] = node(Object.fromEntries(errorCounters.map((each) => [each, counter()])));
  }
  return node({
    uptime: counter("s"),
    resetReason: enumeration(RESET_REASONS),
    freeMemory: gauge("KiB"),
    freeSlots: gauge(),
    freeChunkBytes: gauge("B"),
    collections: counter(),
    applicationFaults: counter(),
    lastFault: string({ maxBytes: MESSAGE_BYTES }),
    warnings: counter(),
    lastWarning: string({ maxBytes: MESSAGE_BYTES }),
    refusedWrites: counter(),
    refusedPeers: counter(),
    ...(Object.keys(errors).length > 0 && { errors: node(errors) }),
  });
}
