import { freemem } from "node:os";
import { PerformanceObserver } from "node:perf_hooks";
import type { System } from "../../src/ports/system.ts";

let collections = 0;
let observer: PerformanceObserver | undefined;

/** A process cannot know why the one before it ended, and V8 has no slots or chunks. */
export const nodeSystem: System = {
  resetReason: "unknown",
  freeMemory: freemem,
  freeSlots: () => null,
  freeChunkBytes: () => null,
  /** Counts from the first call, so that a device that never asks does not pay for observing. */
  collections() {
    if (!observer) {
      observer = new PerformanceObserver((list) => (collections += list.getEntries().length));
      observer.observe({ entryTypes: ["gc"] });
    }
    return collections;
  },
};
