import type { Shape } from "../../../device/model/shape.ts";
import { Flag } from "../../engine/plan/flags.ts";
import type { Metadata, Resource } from "../rest/resource.ts";
import type { Site } from "../site.ts";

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
