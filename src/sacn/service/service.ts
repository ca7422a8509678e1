import { Value } from "../../bytes/value.ts";
import { whole } from "../../bytes/whole.ts";
import { isAdjustable, settingsAt } from "../../device/adjustable.ts";
import { checked, type Children, DefinitionError } from "../../device/definition/element.ts";
import type { Model } from "../../device/model/model.ts";
import type { PreparedService, Service } from "../../device/service.ts";
import type { RunningService, Tree } from "../../device/state/tree.ts";
import type { Alarm } from "../../ports/clock.ts";
import type { Host } from "../../ports/host.ts";
import { parseCid } from "../codec/cid.ts";
import { MAX_SLOTS, NAME_BYTES } from "../codec/layout.ts";
import { checkUniverse } from "../codec/parameters.ts";
import type { PacketReader } from "../codec/reader.ts";
import { receiveSettings } from "../engine/receiver/options.ts";
import type { Receiver } from "../engine/receiver/receiver.ts";
import type { ReceivedSource, ReceivedUniverse } from "../engine/receiver/view.ts";
import type { ReceiverListener } from "../engine/receiver/view.ts";
import { type SendOptions, sendSettings } from "../engine/source/options.ts";
import type { Source } from "../engine/source/source.ts";
import type { SentUniverse } from "../engine/source/universe.ts";
import type { Gateway, RunningGateway } from "./gateway.ts";
import { Inputs, InputTable } from "./inputs.ts";
import { checkNetwork, type Opened, openReceiver, openSource, SERVICE } from "./open.ts";
import type { SacnOptions, SlotBinding } from "./options.ts";
import { Outputs, OutputTable } from "./outputs.ts";
import { type Patchbay, PatchbayPlan } from "./patchbay.ts";
import type { Room } from "./placement.ts";
import { bindingSettings, prioritySetting } from "./setting-elements.ts";
import { Status } from "./status.ts";
import { movedElements, statusNode, StatusShapes } from "./status-elements.ts";
import { storedCid } from "./stored-cid.ts";

/** Counters change with every packet, and a control system should not hear of each. */
const COUNTER_INTERVAL = 1000;

const SPARE_UNIVERSES = 2;
const MAX_SPARE_UNIVERSES = 64;

export class RunningSacn implements RunningService, ReceiverListener {
  readonly status: Status;
  readonly sent = new Map<number, SentUniverse>();
  readonly receiver: Opened<Receiver> | undefined;
  readonly source: Opened<Source> | undefined;
  readonly inputs: Inputs | undefined;
  readonly outputs: Outputs | undefined;
  readonly gateway: RunningGateway | undefined;
  private readonly alarm: Alarm;
  /** With settings, it is this that chooses the universes. Unset, it takes no slot on XS. */
  declare private readonly patchbay?: Patchbay;

  constructor(
    plan: PreparedSacn,
    tree: Tree,
    private readonly host: Host,
  ) {
    const { clock } = host;
    const { options, received, sent, gateway } = plan.service;
    const value = new Value();
    const scratch = new Uint8Array(plan.scratchBytes);
    this.status = new Status(plan.status, tree, value, scratch);
    this.alarm = clock.alarm(() => this.showCounters());
    this.alarm.set(clock.now());
    try {
      if (received.length > 0) {
        this.receiver = openReceiver(host, options, this);
        this.inputs = new Inputs(plan.inputs, tree, clock, value, scratch);
        for (const number of plan.patchbay ? [] : received) {
          const slots = gateway?.receives.includes(number)
            ? MAX_SLOTS
            : plan.inputs.slotsOf(number);
          this.receiver.engine.listen(number, clock.now(), slots);
        }
      }
      if (sent.length > 0) {
        const cid = options.cid === undefined ? storedCid(host) : parseCid(options.cid);
        this.source = openSource(host, { ...options, cid, name: plan.name });
        this.status.showCid(cid);
        if (!plan.patchbay) this.addUniverses(sent, (number) => options.universes?.[number]);
        this.outputs = new Outputs(plan.outputs, this.sent, tree, clock, value, scratch);
      }
      this.gateway = gateway?.start(tree, host, this.sent);
      if (plan.patchbay) this.patchbay = plan.patchbay.start(this, tree, host);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get counters(): Readonly<Record<string, number>> {
    const { receiver, source, gateway } = this;
    const received = receiver && { ...receiver.engine.counters, dropped: receiver.dropped };
    return { ...received, ...source?.engine.counters, ...gateway?.counters };
  }

  onLevels(universe: ReceivedUniverse): void {
    this.gateway?.onLevels(universe);
    this.inputs?.follow(universe);
  }

  onSources(universe: ReceivedUniverse): void {
    if (!this.patchbay) return this.status.showReceived(universe);
    this.patchbay.nodes.show(universe);
    this.gateway?.onSources(universe);
  }

  onAlternate(universe: ReceivedUniverse, source: ReceivedSource, packet: PacketReader): void {
    this.gateway?.onAlternate(universe, source, packet);
  }

  onJoinFailed(universe: number): void {
    this.host.warn(
      `sACN could not join the multicast group of universe ${universe}, and will keep trying. ` +
        "Check the network, or send to this device by unicast.",
    );
  }

  close(): void {
    this.alarm.close();
    this.patchbay?.close();
    this.gateway?.close();
    this.outputs?.close();
    this.source?.close();
    this.inputs?.close();
    this.receiver?.close();
  }

  addUniverses(
    numbers: readonly number[],
    optionsOf: (number: number) => SendOptions | undefined,
  ): void {
    const { engine, multicast } = this.source as Opened<Source>;
    for (const number of numbers) this.sent.set(number, engine.add(number, optionsOf(number)));
    const stranded = numbers.filter((number) => !optionsOf(number)?.unicast?.length);
    if (multicast || stranded.length === 0) return;
    this.host.warn(
      `sACN universe ${stranded.join(", ")} goes nowhere, because this host has no multicast. ` +
        'Bind it to a network, or give "unicast" addresses.',
    );
  }

  private showCounters(): void {
    const { status, receiver, source } = this;
    this.alarm.set(this.host.clock.now() + COUNTER_INTERVAL);
    if (receiver) status.showReceiver(receiver.engine.counters);
    if (source) status.showSent(source.engine.counters, this.sent);
    this.gateway?.show(status);
  }
}

type AnyOptions = SacnOptions<string, string>;

function universesOf(kind: string, bindings: Readonly<Record<string, SlotBinding>> = {}): number[] {
  return Object.entries(bindings).map(([path, binding]) =>
    checked(`sacn ${kind} ${path}`, () => checkUniverse(binding.universe)),
  );
}

function sortedSet(numbers: readonly number[]): number[] {
  return [...new Set(numbers)].sort((left, right) => left - right);
}

/** Each DMX line can have its own universe, and bindings can part as far as there are spares. */
function roomFor(bound: readonly number[], lines: readonly number[], spare: number): number {
  return lines.length + Math.min(bound.length, new Set(bound).size + spare);
}

function checkSending(sending: SendOptions, { ipv4 = true, ipv6 = false }: AnyOptions): void {
  for (const { version } of sendSettings(sending).route.unicast) {
    if (version === 4 ? ipv4 : ipv6) continue;
    throw new Error(`it has an IPv${version} address to send to. Set "ipv${version}" to true.`);
  }
}

export class PreparedSacn implements PreparedService {
  readonly name: string;
  readonly inputs: InputTable;
  readonly outputs: OutputTable;
  readonly status: StatusShapes;
  /** Room for the longest patch, and for a source's name. */
  readonly scratchBytes: number;
  readonly patchbay: PatchbayPlan | undefined;

  constructor(
    readonly service: SacnService<string>,
    model: Model,
  ) {
    const { options } = service;
    this.name = options.name ?? model.root.name;
    this.inputs = new InputTable(model, options.inputs ?? {});
    this.outputs = new OutputTable(model, options);
    this.status = new StatusShapes(model.shapeOf(model.find(SERVICE)));
    this.scratchBytes = [...this.inputs.all, ...this.outputs.all].reduce(
      (most, { patch }) => Math.max(most, patch.end - patch.start),
      NAME_BYTES,
    );
    this.patchbay = settingsAt(model, "name") ? new PatchbayPlan(this, model) : undefined;
  }

  start(tree: Tree, host: Host): RunningService {
    return new RunningSacn(this, tree, host);
  }
}

export class SacnService<Path extends string> implements Service<Path, Children> {
  readonly name = SERVICE;
  readonly paths: readonly Path[];
  readonly received: readonly number[];
  readonly sent: readonly number[];
  readonly room: Room;

  constructor(
    readonly options: AnyOptions,
    readonly gateway?: Gateway,
  ) {
    const { inputs, outputs, cid, port, spareUniverses = SPARE_UNIVERSES } = options;
    const { receives = [], sends = [] } = gateway ?? {};
    const bound = universesOf("output", outputs);
    const shared = bound.find((universe) => sends.includes(universe));
    if (shared !== undefined) {
      const problem = `a DMX input fills universe ${shared}. Give the outputs another.`;
      throw new DefinitionError(SERVICE, problem);
    }
    this.paths = Object.keys({ ...inputs, ...outputs }) as Path[];
    const driven = universesOf("input", inputs);
    this.received = sortedSet([...driven, ...receives]);
    this.sent = sortedSet([...bound, ...sends]);
    checked(SERVICE, () => {
      checkNetwork(options);
      if (cid !== undefined) parseCid(cid);
      if (port !== undefined) whole("port", port, 1, 0xffff);
      whole("spareUniverses", spareUniverses, 0, MAX_SPARE_UNIVERSES);
      receiveSettings(options);
    });
    this.room = {
      received: roomFor(driven, receives, spareUniverses),
      sent: roomFor(bound, sends, spareUniverses),
    };
    for (const [number, sending] of Object.entries(options.universes ?? {})) {
      checked(`sacn universe ${number}`, () => {
        if (!this.sent.includes(Number(number))) throw new Error("no output uses it. Remove it.");
        checkSending(sending, options);
      });
    }
  }

  get adjustable(): Children {
    return bindingSettings(this.options);
  }

  elementsBeside(services: readonly Service<string, Children>[]): Children {
    const { options, received, sent, gateway } = this;
    const { maxSources } = receiveSettings(options);
    const lines = gateway?.elementsBeside(services);
    if (!isAdjustable(services)) {
      return { [SERVICE]: statusNode(received, sent, maxSources), ...lines };
    }
    const priorityOf = prioritySetting.bind(undefined, options);
    const more = movedElements(this.room.received, maxSources);
    return { [SERVICE]: statusNode(received, sent, maxSources, priorityOf, more), ...lines };
  }

  prepare(model: Model): PreparedService {
    return new PreparedSacn(this, model);
  }
}

/**
 * The sACN service: slots drive the parameters in `inputs`, and the parameters in `outputs` drive
 * slots. It adds the node `sacn`, with sources, priorities and counters.
 */
export function sacn<Input extends string = never, Output extends string = never>(
  options: SacnOptions<Input, Output>,
): Service<NoInfer<Input | Output>> {
  return new SacnService<Input | Output>(options);
}
