// In a device with settings, keeps the engines in line with them. A change allocates.

import { Value } from "../../bytes/value.ts";
import { settingsAt } from "../../device/adjustable.ts";
import type { Model } from "../../device/model/model.ts";
import type { ParameterShape, Shape } from "../../device/model/shape.ts";
import type { Tree } from "../../device/state/tree.ts";
import { Origin } from "../../device/state/values.ts";
import type { Alarm } from "../../ports/clock.ts";
import type { Host } from "../../ports/host.ts";
import { MAX_SLOTS } from "../codec/layout.ts";
import type { ReceivedUniverse } from "../engine/receiver/view.ts";
import type { SentUniverse } from "../engine/source/universe.ts";
import { SERVICE } from "./open.ts";
import type { Patch } from "./patch.ts";
import { type Claim, isSameSpot, lastSlot, type Movable, OFF } from "./placement.ts";
import { type Placement, refusalsOf } from "./placement.ts";
import type { PreparedSacn, RunningSacn } from "./service.ts";
import { SentField } from "./status-elements.ts";
import { UniverseNodes } from "./universe-nodes.ts";

function settingsOf({ node }: Movable): ParameterShape[] {
  return node.children.filter(({ persist }) => persist) as ParameterShape[];
}

function placementOf(patch: Movable, numberOf: (shape: ParameterShape) => number): Placement {
  // A DMX line has no slot to set.
  const placement: Record<string, number | string> = { slot: 1 };
  for (const shape of settingsOf(patch)) {
    const number = numberOf(shape);
    placement[shape.name] = shape.choices.at(number)?.name ?? number;
  }
  return placement as unknown as Placement;
}

function defaultOf({ initial }: ParameterShape): number {
  return initial[0].number;
}

function movablesOf(
  model: Model,
  kind: "inputs" | "outputs",
  paths: object | undefined,
  bound: readonly { readonly binding: number; readonly patch: Patch }[],
): Movable[] {
  return Object.keys(paths ?? {}).map((path, index) => {
    const node = settingsAt<Shape>(model, `${SERVICE}/${kind}/${path}`) as Shape;
    const own = bound.filter(({ binding }) => binding === index);
    const slots = own.reduce((sum, { patch }) => sum + patch.end - patch.start, 0);
    const priority = settingsAt(model, `${SERVICE}/${kind}/${path}/universePriority`);
    return { node, slots, priority };
  });
}

/** All that settings can move. Immutable. */
export class PatchbayPlan {
  /** The DMX lines, then the inputs, then the outputs. */
  readonly patches: readonly Movable[];
  readonly firstInput: number;
  readonly firstOutput: number;
  /** Where the definition puts each. */
  readonly homes: readonly Placement[];

  constructor(
    readonly prepared: PreparedSacn,
    model: Model,
  ) {
    const { options, gateway } = prepared.service;
    const lines = gateway?.movables(model) ?? [];
    const inputs = movablesOf(model, "inputs", options.inputs, prepared.inputs.all);
    const outputs = movablesOf(model, "outputs", options.outputs, prepared.outputs.all);
    this.patches = [...lines, ...inputs, ...outputs];
    this.firstInput = lines.length;
    this.firstOutput = lines.length + inputs.length;
    this.homes = this.patches.map((patch) => placementOf(patch, defaultOf));
  }

  start(running: RunningSacn, tree: Tree, host: Host): Patchbay {
    return new Patchbay(this, running, tree, host);
  }
}

function universesOf(claims: readonly Claim[]): Set<number> {
  return new Set(claims.map(({ wanted }) => wanted.universe).filter((number) => number !== OFF));
}

/** Sends a priority for each slot if any output has its own. */
function setSlotPriorities(universe: SentUniverse, outputs: readonly Claim[]): void {
  if (!outputs.some(({ wanted }) => wanted.priority)) return universe.clearSlotPriorities();
  const priorities = new Uint8Array(MAX_SLOTS);
  for (const { patch, wanted } of outputs) {
    const priority = wanted.priority || Math.max(1, universe.priority);
    priorities.fill(priority, wanted.slot - 1, lastSlot(patch, wanted.slot));
  }
  universe.setSlotPriorities(priorities, 0, MAX_SLOTS);
}

export class Patchbay {
  readonly nodes: UniverseNodes;
  private readonly received = new Map<number, ReceivedUniverse>();
  private readonly alarm: Alarm;
  private placements: readonly Placement[];
  private refusals: readonly string[] = [];

  constructor(
    private readonly plan: PatchbayPlan,
    private readonly running: RunningSacn,
    private readonly tree: Tree,
    private readonly host: Host,
  ) {
    const { callbacks } = tree;
    this.nodes = new UniverseNodes(plan.prepared.status, running.status, tree);
    this.placements = plan.homes;
    // What is written in one turn is applied as one, so that two patches can change places.
    this.alarm = host.clock.alarm(this.ring.bind(this));
    const wake = this.wake.bind(this);
    for (const { children } of plan.prepared.status.sent) {
      callbacks.listen(children[SentField.priority], wake);
    }
    const overruns = this.overruns.bind(this);
    for (const shape of plan.patches.flatMap(settingsOf)) {
      callbacks.listen(shape, wake);
      if (shape.name === "slot") callbacks.addVeto(shape, overruns);
    }
    this.apply();
  }

  close(): void {
    this.alarm.close();
  }

  private wake(): void {
    this.alarm.set(0);
  }

  private ring(): void {
    this.apply();
    // No packet may go out between the clearing of a universe and its new levels.
    this.running.outputs?.flush();
  }

  private overruns(id: number, slot: Readonly<Value>): boolean {
    const parent = this.tree.parentOf(id);
    const patch = this.plan.patches.find(({ node }) => node.first === parent) as Movable;
    return lastSlot(patch, slot.number) > MAX_SLOTS;
  }

  private read({ first }: ParameterShape): number {
    return this.tree.read(first, new Value()).number;
  }

  private apply(): void {
    const { plan, running, received } = this;
    const claims = this.arrange();
    const placements = (this.placements = claims.map(({ wanted }) => wanted));
    this.receive(universesOf(claims.filter(({ patch }) => !patch.priority)));
    this.send(claims.filter(({ patch }) => patch.priority));
    running.gateway?.move(placements, received, running.sent);
    running.inputs?.move(placements.slice(plan.firstInput, plan.firstOutput), received);
    running.outputs?.move(placements.slice(plan.firstOutput));
  }

  /** What each patch gets. A placement that has not changed is the same object as before. */
  private arrange(): Claim[] {
    const { patches, prepared } = this.plan;
    const claims = patches.map((patch, index) => {
      const before = this.placements[index];
      const wanted = placementOf(patch, (shape) => this.read(shape));
      const options = Object.keys(wanted) as (keyof Placement)[];
      const isSame = options.every((option) => wanted[option] === before[option]);
      return { patch, wanted: isSame ? before : wanted, before };
    });
    const refusals = refusalsOf(claims, prepared.service.room);
    refusals.forEach((reason) => this.refusals.includes(reason) || this.host.warn(reason));
    this.refusals = [...refusals.values()];
    this.nodes.showPatchesOff(refusals.size);
    return claims.map((claim) =>
      refusals.has(claim) ? { ...claim, wanted: { ...claim.wanted, universe: OFF } } : claim,
    );
  }

  /** Leaves before it joins, so that memory and groups are free for what comes. */
  private receive(numbers: ReadonlySet<number>): void {
    const { received, nodes } = this;
    const engine = this.running.receiver?.engine;
    if (!engine) return;
    for (const [number, universe] of received) {
      if (numbers.has(number)) continue;
      engine.ignore(number);
      received.delete(number);
      nodes.remove(universe);
    }
    for (const number of numbers) {
      if (received.has(number)) continue;
      // All 512 slots, since a universe cannot be widened without losing its sources.
      received.set(number, engine.listen(number, this.host.clock.now()));
      nodes.add(received.get(number) as ReceivedUniverse);
    }
  }

  private send(claims: readonly Claim[]): void {
    const { sent, source } = this.running;
    const numbers = universesOf(claims);
    for (const number of sent.keys()) {
      if (numbers.has(number)) continue;
      source?.engine.remove(number);
      sent.delete(number);
    }
    for (const number of numbers) this.sendUniverse(number, claims);
  }

  private sendUniverse(number: number, claims: readonly Claim[]): void {
    const { plan, running } = this;
    const senders = claims.filter(({ wanted }) => wanted.universe === number);
    const first = plan.patches.indexOf(senders[0].patch);
    const outputs = first >= plan.firstOutput ? senders : [];
    const priority = this.agreeOnPriority(number, senders);
    const isNew = !running.sent.has(number);
    if (isNew) {
      // A universe that the definition does not know is sent like the one that its patch left.
      const { sent, options } = plan.prepared.service;
      const like = sent.includes(number) ? number : plan.homes[first].universe;
      running.addUniverses([number], () => options.universes?.[like]);
    }
    const universe = running.sent.get(number) as SentUniverse;
    const isVacated = claims.some(
      ({ wanted, before }) => before.universe === number && !isSameSpot(wanted, before),
    );
    if (isVacated && !isNew) {
      // A line that has levels gives them in this turn, which calls the termination off.
      if (outputs.length === 0) universe.terminate();
      else universe.setLevels(new Uint8Array(MAX_SLOTS), 0, MAX_SLOTS);
    }
    universe.setPriority(priority);
    setSlotPriorities(universe, outputs);
  }

  /**
   * A universe has one priority, which shows at each of its patches and in its node under `send`.
   * A change to any of those goes to all. Patches that arrive take it, unless they are the first.
   */
  private agreeOnPriority(number: number, senders: readonly Claim[]): number {
    const node = this.plan.prepared.status.sent.find((shape) => shape.number === number);
    const shown = node ? [node.children[SentField.priority] as ParameterShape] : [];
    const shapesOf = (claims: readonly Claim[]): ParameterShape[] =>
      claims.map(({ patch }) => patch.priority as ParameterShape);
    const staying = shapesOf(senders.filter(({ before }) => before.universe === number));
    let priority = this.read(shapesOf(senders)[0]);
    if (staying.length > 0) {
      const last = this.running.sent.get(number)?.priority ?? defaultOf(staying[0]);
      const values = [...staying, ...shown].map((shape) => this.read(shape));
      priority = values.find((value) => value !== last) ?? last;
    }
    for (const { first } of [...shapesOf(senders), ...shown]) {
      this.tree.write(first, new Value().setInteger(priority), Origin.application);
    }
    return priority;
  }
}
