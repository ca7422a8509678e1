import type { Value } from "../../bytes/value.ts";
import type { Shape } from "../../device/model/shape.ts";
import type { Tree } from "../../device/state/tree.ts";
import { Origin } from "../../device/state/values.ts";
import { writeCidText } from "../codec/cid.ts";
import { writeNameText } from "../codec/name.ts";
import { Label, type TrackedSource } from "../engine/receiver/tracked-source.ts";
import type { ReceivedUniverse, ReceiverCounters } from "../engine/receiver/view.ts";
import { SourceState } from "../engine/receiver/view.ts";
import type { SourceCounters } from "../engine/source/route.ts";
import type { SentUniverse } from "../engine/source/universe.ts";
import { RECEIVER_COUNTERS, SentField, SOURCE_COUNTERS, SourceField } from "./status-elements.ts";
import { SLIP_COUNTERS, type StatusShapes, UniverseField } from "./status-elements.ts";

/** Copies the state of the engines into the tree, which passes on only what has changed. */
export class Status {
  /** `text` has room for a source's name. */
  constructor(
    private readonly shapes: StatusShapes,
    private readonly tree: Tree,
    private readonly value: Value,
    private readonly text: Uint8Array,
  ) {}

  /** `place` says which of the elements of `shape` is meant, where it has several. */
  showReceived(
    universe: ReceivedUniverse,
    shape = this.shapes.received.get(universe.number) as Shape,
    place = 0,
  ): void {
    let present = 0;
    for (let index = 0; index < universe.sources.length; index++) {
      const source = universe.sources[index] as TrackedSource;
      this.showSource(shape.children[UniverseField.firstSource + index], source, place);
      if (source.state !== SourceState.vacant) present++;
    }
    this.putInteger(shape, UniverseField.sources, present, place);
    this.putInteger(shape, UniverseField.priority, universe.priority, place);
    this.putBoolean(shape, UniverseField.sourcesExceeded, universe.sourcesExceeded, place);
    this.putInteger(shape, UniverseField.state, universe.state, place);
  }

  showReceiver(counters: Readonly<ReceiverCounters>): void {
    this.putCounters(0, RECEIVER_COUNTERS, counters);
    this.putCounters(RECEIVER_COUNTERS.length + SOURCE_COUNTERS.length, SLIP_COUNTERS, counters);
  }

  showSent(counters: Readonly<SourceCounters>, universes: ReadonlyMap<number, SentUniverse>): void {
    this.putCounters(RECEIVER_COUNTERS.length, SOURCE_COUNTERS, counters);
    for (let index = 0; index < this.shapes.sent.length; index++) {
      const shape = this.shapes.sent[index];
      const universe = universes.get(shape.number);
      this.putBoolean(shape, SentField.active, universe?.active ?? false);
      // As a setting, the priority goes the other way.
      if (!universe || shape.children[SentField.priority].persist) continue;
      this.putInteger(shape, SentField.priority, universe.priority);
    }
  }

  showCid(cid: Uint8Array): void {
    if (this.shapes.cid) this.putText(this.shapes.cid, writeCidText(cid, 0, this.text));
  }

  putInteger({ children }: Shape, field: number, integer: number, place = 0): void {
    this.put(children[field].first + place, this.value.setInteger(integer));
  }

  putBoolean({ children }: Shape, field: number, flag: boolean, place = 0): void {
    this.put(children[field].first + place, this.value.setBoolean(flag));
  }

  private putCounters<Name extends string>(
    first: number,
    names: readonly Name[],
    counters: Readonly<Partial<Record<Name, number>>>,
  ): void {
    for (let index = 0; index < names.length; index++) {
      this.putInteger(this.shapes.counters, first + index, counters[names[index]] ?? 0);
    }
  }

  private showSource(shape: Shape, source: TrackedSource, place: number): void {
    const { text } = this;
    const { label } = source;
    const present = source.state !== SourceState.vacant;
    const nameBytes = present ? writeNameText(label, Label.name, Label.leader, text) : 0;
    this.putText(shape.children[SourceField.name], nameBytes, place);
    const cidBytes = present ? writeCidText(label, Label.cid, text) : 0;
    this.putText(shape.children[SourceField.cid], cidBytes, place);
    this.putInteger(shape, SourceField.priority, present ? source.priority : 0, place);
    this.putBoolean(shape, SourceField.slotPriorities, present && source.hasSlotPriorities, place);
    this.putInteger(shape, SourceField.sync, source.syncState, place);
    this.putInteger(shape, SourceField.state, source.state, place);
  }

  private putText(shape: Shape, length: number, place = 0): void {
    this.put(shape.first + place, this.value.setString(this.text, 0, length));
  }

  private put(id: number, value: Readonly<Value>): void {
    this.tree.write(id, value, Origin.application);
  }
}
