import type { Host } from "../ports/host.ts";
import type { Children, Empty } from "./definition/element.ts";
import type { Model } from "./model/model.ts";
import type { RunningService, Tree } from "./state/tree.ts";

/**
 * A protocol's part in a device. `Path` is the paths that its options name, which the compiler
 * checks against the tree, and `Elements` is what it adds under the root.
 *
 * On XS a service and what `prepare` returns are made at build time and kept in flash. They hold
 * no changing state, and they are class instances, because a closure's variables would need RAM.
 */
export interface Service<Path extends string = never, Elements extends Children = Empty> {
  readonly name: string;
  readonly paths?: readonly Path[];
  readonly elements?: Elements;
  /**
   * Those of its `counters` that count errors, for `diagnostics` to show. If it names any, getting
   * `counters` must not allocate.
   */
  readonly errorCounters?: readonly string[];
  /** What it adds under `settings/NAME`, in a device that lists the `settings` service. */
  readonly adjustable?: Children;
  /** The keys of its own records in the store, which a factory reset removes. */
  readonly records?: readonly string[];
  /** Whether it also starts in safe mode, where `host.safeMode` tells it to do the least. */
  readonly essential?: boolean;
  /** In place of `elements`, where they depend on the device's other services. */
  elementsBeside?(services: readonly Service<string, Children>[]): Children;
  /** Checks the options against the tree, throwing a `DefinitionError`, and builds tables. */
  prepare(model: Model): PreparedService;
}

export interface PreparedService {
  /** Allocates all that the service will need, and opens its ports. */
  start(tree: Tree, host: Host): RunningService;
}
