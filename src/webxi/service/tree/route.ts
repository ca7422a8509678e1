import { NONE } from "../../../bytes/bit-set.ts";
import type { RouteShape } from "../../../device/model/shape.ts";
import { signalNumber } from "../../../device/model/signals.ts";
import { Operation } from "../../../device/state/router.ts";
import { Origin, Status } from "../../../device/state/values.ts";
import type { Json } from "../../codec/json/parse.ts";
import { Code, refuse, requireAccepted } from "../rest/refusal.ts";
import { emptyReply } from "../rest/reply.ts";
import type { Action, Commit, Metadata } from "../rest/resource.ts";
import { ElementResource, requirePermission } from "./element.ts";

/** A target of a matrix, named by its number. Its value is the list of its sources. */
export class RouteResource extends ElementResource<RouteShape> {
  override describe(): Metadata {
    return { DataType: "Int32", IsVector: true };
  }

  value(): number[] {
    const { parent } = this.shape;
    const { connected } = this.site.tree.router(parent);
    const sources = [];
    let source = connected.next(this.target, 0);
    for (; source !== NONE; source = connected.next(this.target, source + 1)) {
      sources.push(signalNumber(parent.sources, source));
    }
    return sources;
  }

  prepare(value: Json): Commit {
    return this.check(Operation.absolute, Array.isArray(value) ? value : [value]);
  }

  /** With these, two clients can work on one target of an N:N matrix without undoing each other. */
  actions(): Action[] {
    const action = (name: string, operation: Operation): Action => ({
      name,
      describe: () => ({ Description: `${name}s a source`, Argument: "source" }),
      run: (args) => {
        if (args.length === 0 || args.includes("")) refuse(Code.badRequest, "Give a source.");
        const pending = this.check(operation, args.map(Number))();
        return emptyReply(pending ? Code.accepted : Code.ok);
      },
    });
    if (!this.shape.parent.writable) return [];
    return [action("Connect", Operation.connect), action("Disconnect", Operation.disconnect)];
  }

  private get target(): number {
    return this.element - this.shape.first;
  }

  private check(operation: Operation, sources: readonly Json[]): Commit {
    const { site, target } = this;
    requirePermission(site, this.shape);
    if (!sources.every((source) => typeof source === "number")) {
      refuse(Code.badRequest, "Give a list of source numbers.");
    }
    const router = site.tree.router(this.shape.parent);
    const verdict = router.judge(target, operation, sources, sources.length, Origin.peer);
    if (verdict !== Status.ok) requireAccepted(site.tree.refuse(verdict));
    return () => {
      const status = router.route(target, operation, sources, sources.length, Origin.peer);
      requireAccepted(status);
      return status === Status.pending;
    };
  }
}
