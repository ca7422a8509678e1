import type { Host } from "../../ports/host.ts";
import { type Children, DefinitionError } from "../definition/element.ts";
import type { Model } from "../model/model.ts";
import type { PreparedService, Service } from "../service.ts";
import type { RunningService, Tree } from "../state/tree.ts";
import { AddressList } from "./address-list.ts";
import { guardedHost } from "./guarded-host.ts";
import { barWrites, readOnlyView } from "./read-only.ts";

/** What one service's peers may do. */
export interface AccessRule<Path extends string = string> {
  /**
   * Elements that this service's peers cannot change or call, whatever their own `access` says. A
   * path covers all that lies under it, and `true` covers the whole tree. `"settings"` covers
   * every setting of a service, wherever it stands.
   */
  readonly readOnly?: boolean | readonly Path[];
  /** The only addresses that it hears, such as `"10.0.0.7"`, `"10.0.1.0/24"` or `"fd00::/64"`. */
  readonly allow?: readonly string[];
}

/** A misspelt rule must not leave a service open. */
function checkRule({ readOnly = false, allow = [], ...rest }: AccessRule, place: string): void {
  const fail = (problem: string): never => {
    throw new DefinitionError(place, problem);
  };
  for (const key of Object.keys(rest)) fail(`"${key}" is no rule. Use "readOnly" or "allow".`);
  if (typeof readOnly !== "boolean" && !Array.isArray(readOnly)) {
    fail("give readOnly as true, or as a list of paths.");
  }
  if (!Array.isArray(allow)) fail("give allow as a list of addresses.");
}

/** A service under an {@link AccessRule}. */
export class RestrictedService implements PreparedService {
  private readonly ownModel: Model | undefined = undefined;
  private readonly addresses: AddressList | undefined;
  private readonly prepared: PreparedService;

  constructor(service: Service<string, Children>, rule: AccessRule, model: Model) {
    const place = `access of ${service.name}`;
    checkRule(rule, place);
    if (rule.readOnly) this.ownModel = barWrites(model, rule.readOnly, place);
    this.addresses = rule.allow && new AddressList(rule.allow, place);
    this.prepared = service.prepare(this.ownModel ?? model);
  }

  start(tree: Tree, host: Host): RunningService {
    const { ownModel, addresses } = this;
    return this.prepared.start(
      ownModel ? readOnlyView(tree, ownModel) : tree,
      addresses ? guardedHost(host, addresses, tree.log) : host,
    );
  }
}
