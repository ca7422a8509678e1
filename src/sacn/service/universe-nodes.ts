// A status node always tells of the universe in its name. One that the definition has is offline
// while no patch receives it, and any other is a member of the pool `moved` while one does.

import { encodeUtf8 } from "../../bytes/utf8.ts";
import type { NodeShape, Shape } from "../../device/model/shape.ts";
import type { Members } from "../../device/state/members.ts";
import type { Tree } from "../../device/state/tree.ts";
import { type ReceivedUniverse, UniverseState } from "../engine/receiver/view.ts";
import type { Status } from "./status.ts";
import { type StatusShapes, UniverseField, universeName } from "./status-elements.ts";

/** The status nodes of received universes, in a device with settings. */
export class UniverseNodes {
  constructor(
    private readonly shapes: StatusShapes,
    private readonly status: Status,
    private readonly tree: Tree,
  ) {
    for (const shape of shapes.received.values()) {
      status.putInteger(shape, UniverseField.state, UniverseState.idle);
      tree.setOnline(shape.first, false);
    }
  }

  private get moved(): Members {
    return this.tree.members(this.shapes.moved?.children[0] as NodeShape);
  }

  add(universe: ReceivedUniverse): void {
    const { number } = universe;
    const own = this.shapes.received.get(number);
    const name = encodeUtf8(universeName(number));
    if (own) this.tree.setOnline(own.first, true);
    else this.moved.add(name, 0, name.length, number);
    this.show(universe);
  }

  /** Takes a universe that the receiver has let go of, whose places are therefore vacant. */
  remove(universe: ReceivedUniverse): void {
    const own = this.shapes.received.get(universe.number);
    if (!own) return this.moved.remove(this.moved.byNumber(universe.number));
    const idle = { state: UniverseState.idle, priority: 0, sourcesExceeded: false };
    this.show({ ...universe, ...idle });
    this.tree.setOnline(own.first, false);
  }

  /** Allocates nothing. */
  show(universe: ReceivedUniverse): void {
    if (this.shapes.received.has(universe.number)) return this.status.showReceived(universe);
    const { moved } = this;
    const place = moved.byNumber(universe.number) - moved.shape.first;
    this.status.showReceived(universe, moved.shape, place);
  }

  showPatchesOff(count: number): void {
    const { parent, position } = this.shapes.patchesOff as Shape;
    this.status.putInteger(parent as Shape, position, count);
  }
}
