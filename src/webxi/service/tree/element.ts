import { Value } from "../../../bytes/value.ts";
import type { Shape } from "../../../device/model/shape.ts";
import { Flag } from "../../engine/plan/flags.ts";
import { Code, refuse } from "../rest/refusal.ts";
import type { Metadata, Resource } from "../rest/resource.ts";
import type { Site } from "../site.ts";

/** The name of the application's state. One without a State of its own is always running. */
export function stateOf({ plan, tree }: Site): unknown {
  if (!plan.state) return "Running";
  const { shape } = plan.state;
  return plan.present(shape, tree.read(shape.first, new Value())).toPlain();
}

/** Refuses a write or an action that the licences (§5.2.9) or the state (§5.2.7) forbid. */
export function requirePermission(site: Site, shape: Shape): void {
  const { notes, flags, options } = site.plan;
  const installed = Object.keys(options.licenses ?? {});
  for (let above: Shape | undefined = shape; above; above = above.parent) {
    const needed = notes[above.index]?.licenses ?? [];
    if (needed.length === 0 || needed.some((name) => installed.includes(name))) continue;
    refuse(Code.forbidden, `This needs the licence ${needed.join(" or ")}.`);
  }
  if (!(flags[shape.index] & Flag.EditWhileActivated) && stateOf(site) !== "Deactivated") {
    refuse(Code.forbidden, "This can be changed only while the application is deactivated.");
  }
}

/** What the resources of all the device's elements share. */
export abstract class ElementResource<Kind extends Shape> implements Resource {
  protected readonly shape: Kind;

  constructor(
    protected readonly site: Site,
    readonly element: number,
    readonly name: string,
  ) {
    this.shape = site.tree.model.shapeOf(element) as Kind;
  }

  get flags(): number {
    const flags = this.site.plan.flags[this.shape.index];
    const editable = "prepare" in this && !(flags & Flag.ReadOnly);
    return editable ? flags : flags & ~Flag.EditWhileActivated;
  }

  describe(): Metadata {
    const note = this.site.plan.notes[this.shape.index];
    return {
      Description: this.shape.description,
      LocalName: note?.localName,
      Licenses: note?.licenses,
    };
  }
}
