import { wholeOption } from "../../device/definition/element.ts";
import type { Model } from "../../device/model/model.ts";
import type { PreparedService, Service } from "../../device/service.ts";
import type { RunningService, Tree } from "../../device/state/tree.ts";
import type { DiscoveryTask } from "../../ports/discovery.ts";
import { type Host, requirePort } from "../../ports/host.ts";
import type { Listener } from "../../ports/stream.ts";
import { type Counters, ERROR_COUNTERS } from "../engine/counters.ts";
import { mistake, SERVICE } from "../engine/plan/mistake.ts";
import type { WebXiOptions } from "../engine/plan/options.ts";
import { Plan } from "../engine/plan/plan.ts";
import { announcementOf, HTTP_PORT } from "./announcement.ts";
import { isFileName } from "./files/names.ts";
import { isLegalPassword, MAX_PASSWORD_BYTES, PASSWORD_KEY } from "./rest/password.ts";
import { RestServer } from "./rest/server.ts";
import { Site } from "./site.ts";

function checkAccess({ port, password, directories = {} }: WebXiOptions): void {
  if (port !== undefined) wholeOption(SERVICE, "port", port, 0, 0xffff);
  if (password !== undefined && !isLegalPassword(password)) {
    mistake(`give a password of 1 to ${MAX_PASSWORD_BYTES} bytes, or none.`);
  }
  for (const [name, { access = "read", maxBytes = 0 }] of Object.entries(directories)) {
    if (!isFileName(name)) mistake(`"${name}" cannot name a directory. Choose a plainer name.`);
    if (!["read", "write", "readWrite"].includes(access)) {
      mistake(`the access of ${name} is "read", "write" or "readWrite".`);
    }
    wholeOption(SERVICE, `maxBytes of ${name}`, maxBytes, 0, Number.MAX_SAFE_INTEGER);
  }
}

class RunningWebXi implements RunningService {
  private readonly site: Site;
  private readonly listener: Listener | undefined;
  private readonly announcement: DiscoveryTask | undefined;

  constructor(plan: Plan, tree: Tree, host: Host) {
    const http = requirePort(host, "http", SERVICE);
    const announces = plan.options.announce && !host.safeMode;
    const discovery = announces ? requirePort(host, "discovery", SERVICE) : undefined;
    this.site = new Site(plan, tree, host);
    try {
      this.listener = http.listen(new RestServer(this.site));
      this.announcement = discovery?.announce(announcementOf(plan));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get counters(): Counters {
    return this.site.counters;
  }

  get pagePort(): number | undefined {
    const { page = true, port = HTTP_PORT } = this.site.plan.options;
    return page ? port : undefined;
  }

  close(): void {
    this.announcement?.close();
    this.site.close();
    this.listener?.close();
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
  readonly records = [PASSWORD_KEY];
  readonly essential = true;
  readonly paths: readonly Path[];

  constructor(private readonly options: WebXiOptions<Path>) {
    const { channels, statuses = {}, nodes = {} } = options;
    const paths = [channels, ...Object.values(statuses), ...Object.keys(nodes)];
    this.paths = paths.filter((path) => path !== undefined) as Path[];
  }

  prepare(model: Model): PreparedService {
    checkAccess(this.options);
    return new PreparedWebXi(new Plan(model, this.options, false));
  }
}

/** Serves the device's tree by REST, its sequences and changes as streams, and its web page. */
export function webxi<const Path extends string = never>(
  options: WebXiOptions<Path> = {},
): Service<NoInfer<Path>> {
  return new WebXi(options);
}
