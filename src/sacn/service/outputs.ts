import { NONE } from "../../bytes/bit-set.ts";
import type { Value } from "../../bytes/value.ts";
import { whole } from "../../bytes/whole.ts";
import { checked } from "../../device/definition/element.ts";
import type { Model } from "../../device/model/model.ts";
import type { Subscriber } from "../../device/state/subscriber.ts";
import type { Tree } from "../../device/state/tree.ts";
import type { Alarm, Clock } from "../../ports/clock.ts";
import { MAX_SLOTS } from "../codec/layout.ts";
import { DEFAULT_PRIORITY, MAX_PRIORITY } from "../codec/parameters.ts";
import type { SentUniverse } from "../engine/source/universe.ts";
import type { OutputBinding, SacnOptions } from "./options.ts";
import { type Patch, patchesOf } from "./patch.ts";
import type { Placement } from "./placement.ts";

/** A parameter that drives slots. */
interface Output {
  /** Which binding it belongs to, and how far behind that one's first slot it lies. */
  readonly binding: number;
  readonly offset: number;
  readonly patch: Patch;
}

/** All outputs of a device. Immutable. */
export class OutputTable {
  readonly all: Output[] = [];
  readonly placements: Placement[] = [];
  readonly byId = new Map<number, Output>();
  /** For the universes that are sent with a priority for each slot. */
  readonly slotPriorities = new Map<number, Uint8Array>();

  constructor(model: Model, { outputs = {}, universes }: SacnOptions<string, string>) {
    const taken = new Map<number, Uint8Array>();
    for (const [path, binding] of Object.entries(outputs)) {
      this.placements.push(binding);
      const priorities = taken.get(binding.universe) ?? new Uint8Array(MAX_SLOTS);
      taken.set(binding.universe, priorities);
      if (binding.priority !== undefined) this.slotPriorities.set(binding.universe, priorities);
      const usual = Math.max(1, universes?.[binding.universe]?.priority ?? DEFAULT_PRIORITY);
      checked(`sacn output ${path}`, () => {
        const priority = whole("priority", binding.priority ?? usual, 1, MAX_PRIORITY);
        for (const patch of patchesOf(model, path, binding)) {
          this.add(patch, binding, priorities);
          priorities.fill(priority, patch.start, patch.end);
        }
      });
    }
  }

  private add(patch: Patch, { universe, slot }: OutputBinding, priorities: Uint8Array): void {
    const { first, path } = patch.shape;
    if (this.byId.has(first)) throw new Error(`${path} has another output too. Remove one.`);
    if (priorities.subarray(patch.start, patch.end).some((priority) => priority !== 0)) {
      throw new Error(`${path} overlaps another output in universe ${universe}. Move one.`);
    }
    const output = { binding: this.placements.length - 1, offset: patch.start + 1 - slot, patch };
    this.all.push(output);
    this.byId.set(first, output);
  }
}

/** Keeps the levels of universes equal to the values of parameters. */
export class Outputs {
  private readonly changes: Subscriber;
  private readonly alarm: Alarm;
  private placements: readonly Placement[] = [];

  /** `scratch` has room for the longest patch. */
  constructor(
    private readonly table: OutputTable,
    private readonly universes: ReadonlyMap<number, SentUniverse>,
    private readonly tree: Tree,
    clock: Clock,
    private readonly value: Value,
    private readonly scratch: Uint8Array,
  ) {
    this.alarm = clock.alarm(() => this.flush());
    this.changes = tree.subscribe(() => this.alarm.set(clock.now()));
    // The first levels wait for the event loop, by when the application has set its first values.
    this.move(table.placements);
    table.slotPriorities.forEach((priorities, universe) => {
      universes.get(universe)?.setSlotPriorities(priorities, 0, MAX_SLOTS);
    });
  }

  /** Takes a placement for each binding. The levels go there with the next `flush`. */
  move(placements: readonly Placement[]): void {
    this.placements = placements;
    for (const { patch } of this.table.all) this.changes.mark(patch.shape.first);
  }

  close(): void {
    this.changes.active = false;
    this.alarm.close();
  }

  flush(): void {
    const { changes, scratch } = this;
    for (let id = changes.take(); id !== NONE; id = changes.take()) {
      const output = this.table.byId.get(id);
      if (!output) continue;
      const { binding, offset, patch } = output;
      const placement = this.placements[binding];
      const universe = this.universes.get(placement.universe);
      if (!universe) continue;
      // Some receivers take only whole universes.
      if (!universe.active) universe.setSlots(MAX_SLOTS + 1, scratch, 0, 0);
      patch.toLevels(this.tree.read(id, this.value), scratch);
      universe.setSlots(placement.slot + offset, scratch, 0, patch.end - patch.start);
    }
  }
}
