import { RESET_REASONS } from "../../ports/system.ts";
import type { Children } from "../definition/element.ts";
import { node, type NodeDefinition } from "../definition/node.ts";
import { enumeration, integer, type ParameterDefinition, string } from "../definition/parameter.ts";
import type { Service } from "../service.ts";

export const DIAGNOSTICS = "diagnostics";
export const MESSAGE_BYTES = 128;

/** Counters start again from 0 here, because many peers read only 32 bits. */
export const COUNTER_WRAP = 2 ** 31;

/** The node `errors` is not always there, and what follows it keeps its number either way. */
const AFTER_ERRORS = 14;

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
    restartCause: string({ maxBytes: MESSAGE_BYTES, number: AFTER_ERRORS }),
    leastFreeMemory: gauge("KiB"),
    refusedConnections: gauge(),
    lostFrames: gauge(),
  });
}
