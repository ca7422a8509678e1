import type { Model } from "../../device/model/model.ts";
import type { PreparedService, Service } from "../../device/service.ts";
import type { Tree } from "../../device/state/tree.ts";
import { hasSensors, ONEWIRE, type RunningOneWire } from "../../onewire/service/service.ts";
import type { Host } from "../../ports/host.ts";
import { Counters } from "../engine/station.ts";
import { PAGE_KEY } from "./objects/administration.ts";
import { REGION_KEY_PREFIX } from "./objects/regions.ts";
import { BRIDGE, type BridgeOptions } from "./options.ts";
import { compilePlan, type Plan } from "./plan.ts";
import { RunningBridge } from "./running.ts";

class PreparedBridge implements PreparedService {
  constructor(private readonly plan: Plan) {}

  start(tree: Tree, host: Host): RunningBridge {
    const onewire = tree.services.get(ONEWIRE) as RunningOneWire | undefined;
    if (!onewire && hasSensors(tree.model)) {
      const remedy = "List onewire() before bridge()";
      if (!host.unattended)
        throw new Error(`The bridge needs the 1-Wire service first. ${remedy}.`);
      host.warn("The bridge runs without 1-Wire, which has not started before it.");
    }
    return new RunningBridge(this.plan, tree, host, onewire);
  }
}

class BridgeService<Path extends string> implements Service<Path> {
  readonly name = BRIDGE;
  readonly errorCounters = Object.keys(new Counters()).filter(
    (name) => !name.startsWith("messages"),
  );
  readonly paths: readonly Path[];
  readonly records: readonly string[];

  constructor(private readonly options: BridgeOptions<Path>) {
    this.paths = Object.keys(options.descriptors ?? {}) as Path[];
    const regions = Object.keys(options.regions ?? {}).map((name) => REGION_KEY_PREFIX + name);
    this.records = [PAGE_KEY, ...regions];
  }

  prepare(model: Model): PreparedService {
    return new PreparedBridge(compilePlan(this.options, model));
  }
}

/** Makes a device a Dallas network bridge, which speaks object-based messages. */
export function bridge<Path extends string = never>(
  options: BridgeOptions<Path> = {},
): Service<NoInfer<Path>> {
  return new BridgeService(options);
}
