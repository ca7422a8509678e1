import { Value } from "../../bytes/value.ts";
import type { RunningService } from "../../device/service.ts";
import type { Tree } from "../../device/state/tree.ts";
import type { Alarm } from "../../ports/clock.ts";
import type { Host } from "../../ports/host.ts";
import { parseCid } from "../codec/cid.ts";
import { MAX_SLOTS } from "../codec/layout.ts";
import type { PacketReader } from "../codec/reader.ts";
import type { Receiver } from "../engine/receiver/receiver.ts";
import type { ReceivedSource, ReceivedUniverse } from "../engine/receiver/view.ts";
import type { ReceiverListener } from "../engine/receiver/view.ts";
import type { Source } from "../engine/source/source.ts";
import type { SentUniverse } from "../engine/source/universe.ts";
import type { RunningGateway } from "./gateway.ts";
import { Inputs } from "./inputs.ts";
import { type Opened, openReceiver, openSource } from "./open.ts";
import { Outputs } from "./outputs.ts";
import type { PreparedSacn } from "./service.ts";
import { Status } from "./status.ts";
import { storedCid } from "./stored-cid.ts";

/** Counters change with every packet, and a control system should not hear of each. */
const COUNTER_INTERVAL = 1000;

export class RunningSacn implements RunningService, ReceiverListener {
  private readonly status: Status;
  private readonly alarm: Alarm;
  private readonly sent = new Map<number, SentUniverse>();
  private readonly receiver: Opened<Receiver> | undefined;
  private readonly source: Opened<Source> | undefined;
  private readonly inputs: Inputs | undefined;
  private readonly outputs: Outputs | undefined;
  private readonly gateway: RunningGateway | undefined;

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
        for (const number of received) {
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
        this.addUniverses(this.source, plan);
        this.outputs = new Outputs(plan.outputs, this.sent, tree, clock, value, scratch);
      }
      this.gateway = gateway?.start(tree.model, host, this.sent);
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
    this.status.showReceived(universe);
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
    this.gateway?.close();
    this.outputs?.close();
    this.source?.close();
    this.inputs?.close();
    this.receiver?.close();
  }

  private addUniverses({ engine, multicast }: Opened<Source>, { service }: PreparedSacn): void {
    const { universes } = service.options;
    for (const number of service.sent)
      this.sent.set(number, engine.add(number, universes?.[number]));
    const stranded = service.sent.filter((number) => !universes?.[number]?.unicast?.length);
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
