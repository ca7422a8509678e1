import type { Model } from "../../../device/model/model.ts";
import { Flag, withFlag } from "../../engine/plan/flags.ts";
import type { Reporting } from "../../engine/reporting.ts";
import { Code, refuse } from "./refusal.ts";
import type { Located } from "./resource.ts";

const MAX_CHANGED_NODES = 32;
const ARGUMENT = "^(?:(ReportChange)|RecursionExcluded)=(?:(true)|false)$";

/** What SetFlag (§6.1) has done since start-up. */
export class FlagChanges {
  /** By path, the flags that differ from the node's own. Most devices never need it. */
  private toggled: Map<string, number> | undefined = undefined;

  constructor(
    private readonly model: Model,
    private readonly reporting: Reporting,
  ) {}

  flagsOf({ resource, path }: Located): number {
    const { element } = resource;
    const flags = resource.flags ^ (this.toggled?.get(path) ?? 0);
    if (element === undefined) return flags;
    const reported = this.reporting.has(this.model.shapeOf(element), element);
    return withFlag(flags, Flag.ReportChange, reported);
  }

  /** For what is not an element: whether ReportChange has been set at or above a path. */
  reports(path: string): boolean {
    return [...(this.toggled ?? [])].some(
      ([above, flags]) => flags & Flag.ReportChange && `${path}/`.startsWith(`${above}/`),
    );
  }

  set(node: Located, argument: string): void {
    const { resource, path } = node;
    const match = new RegExp(ARGUMENT, "i").exec(argument);
    if (!match) {
      refuse(Code.badRequest, "Give ReportChange or RecursionExcluded, and =true or =false.");
    }
    const flag = match[1] ? Flag.ReportChange : Flag.RecursionExcluded;
    const on = match[2] !== undefined;
    if (this.coversReadOnly(resource.element)) {
      // A client that only makes sure of a flag need not fail.
      if (on === ((this.flagsOf(node) & flag) !== 0)) return;
      refuse(Code.forbidden, "Flags hold for all clients, and this is read-only for WebXi.");
    }
    if (flag === Flag.ReportChange && resource.element !== undefined) {
      return this.reporting.set(resource.element, on);
    }
    this.toggled ??= new Map();
    const differs = on !== ((resource.flags & flag) !== 0);
    const toggled = withFlag(this.toggled.get(path) ?? 0, flag, differs);
    this.toggled.delete(path);
    if (toggled === 0) return;
    if (this.toggled.size === MAX_CHANGED_NODES) {
      refuse(Code.unavailable, `${MAX_CHANGED_NODES} nodes have changed flags. Reset one first.`);
    }
    this.toggled.set(path, toggled);
  }

  /** A node that is no element, such as `/WebXi/Applications`, may lie above them all. */
  private coversReadOnly(element: number | undefined): boolean {
    const { model } = this;
    const { index, end } = element === undefined ? model.root : model.shapeOf(element);
    return model.shapes.slice(index, end).some(({ barred }) => barred);
  }
}
