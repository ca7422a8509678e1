// How DMX512 lines join the service. They share its sockets, its CID and its merge, because a small
// device can open the port only once, and one piece of equipment is one source.

import type { Children } from "../../device/definition/element.ts";
import type { Model } from "../../device/model/model.ts";
import type { Service } from "../../device/service.ts";
import type { Tree } from "../../device/state/tree.ts";
import type { Host } from "../../ports/host.ts";
import type { PacketReader } from "../codec/reader.ts";
import type { ReceivedSource, ReceivedUniverse } from "../engine/receiver/view.ts";
import type { SentUniverse } from "../engine/source/universe.ts";
import type { Movable, Placement } from "./placement.ts";
import type { Status } from "./status.ts";

export interface Gateway {
  /** Universes of which it needs every slot. */
  readonly receives: readonly number[];
  /** Universes that it alone fills. */
  readonly sends: readonly number[];
  elementsBeside(services: readonly Service<string, Children>[]): Children;
  /** Its lines, in a device with settings. */
  movables(model: Model): Movable[];
  /** With settings, `sent` is still empty, and `move` follows. */
  start(tree: Tree, host: Host, sent: ReadonlyMap<number, SentUniverse>): RunningGateway;
}

export interface RunningGateway {
  readonly counters: Readonly<Record<string, number>>;
  onLevels(universe: ReceivedUniverse): void;
  onSources(universe: ReceivedUniverse): void;
  onAlternate(universe: ReceivedUniverse, source: ReceivedSource, packet: PacketReader): void;
  /** `placements` begin with those of its `movables`. */
  move(
    placements: readonly Placement[],
    received: ReadonlyMap<number, ReceivedUniverse>,
    sent: ReadonlyMap<number, SentUniverse>,
  ): void;
  /** Called once a second. */
  show(status: Status): void;
  close(): void;
}
