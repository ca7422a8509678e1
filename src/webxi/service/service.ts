import type { Model } from "../../device/model/model.ts";
import type { PreparedService, RunningService, Service } from "../../device/service.ts";
import type { Tree } from "../../device/state/tree.ts";
import type { DiscoveryTask } from "../../ports/discovery.ts";
import { type Host, requirePort } from "../../ports/host.ts";
import type { Listener } from "../../ports/stream.ts";
import { type Counters, ERROR_COUNTERS } from "../engine/counters.ts";
import { SERVICE } from "../engine/plan/mistake.ts";
import type { WebXiOptions } from "../engine/plan/options.ts";
import { Plan } from "../engine/plan/plan.ts";
import { announcementOf } from "./announcement.ts";
import { RestServer } from "./rest/server.ts";
import { Site } from "./site.ts";

class RunningWebXi implements RunningService {
  private readonly site: Site;
  private readonly listener: Listener;
  private readonly announcement: DiscoveryTask | undefined;

  constructor(plan: Plan, tree: Tree, host: Host) {
    const http = requirePort(host, "http", SERVICE);
    const discovery = plan.options.announce ? requirePort(host, "discovery", SERVICE) : undefined;
    this.site = new Site(plan, tree, host);
    this.listener = http.listen(new RestServer(this.site));
    this.announcement = discovery?.announce(announcementOf(plan));
  }

  get counters(): Counters {
    return this.site.counters;
  }

  close(): void {
    this.announcement?.close();
    this.site.hub.close();
    this.listener.close();
  }
}

class PreparedWebXi implements PreparedService {
  constructor(private readonly plan: Plan) {}

  start(tree: Tree, host: Host): RunningService {
    const { model, options } = this.plan;
    return new RunningWebXi(host.roomy ? new Plan(model, options, true) : this.plan, tree, host);
  }
}

class WebXi<Path extends string> implements Service<Path> {
  readonly name = SERVICE;
  readonly errorCounters = ERROR_COUNTERS;
  readonly paths: readonly Path[];

  constructor(private readonly options: WebXiOptions<Path>) {
    const { channels, statuses = {}, nodes = {} } = options;
    const paths = [channels, ...Object.values(statuses), ...Object.keys(nodes)];
    this.paths = paths.filter((path) => path !== undefined) as Path[];
  }

  prepare(model: Model): PreparedService {
    return new PreparedWebXi(new Plan(model, this.options, false));
  }
}

/** Serves the device's tree by REST, its sequences and changes as streams, and its web page. */
export function webxi<const Path extends string = never>(
  options: WebXiOptions<Path> = {},
): Service<NoInfer<Path>> {
  return new WebXi(options);
}
