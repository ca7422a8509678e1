import { Value } from "../../../bytes/value.ts";
import type { ParameterShape } from "../../../device/model/shape.ts";
import type { RunningService } from "../../../device/service.ts";
import { Origin } from "../../../device/state/status.ts";
import type { Subscriber } from "../../../device/state/subscriber.ts";
import type { Tree } from "../../../device/state/tree.ts";
import { type Host, requirePort } from "../../../ports/host.ts";
import type { ConnectOptions, SerialOptions, Stream } from "../../../ports/stream.ts";
import { Consumer, type ConsumerCounters } from "../../engine/consumer/consumer.ts";
import type { ConsumerOptions } from "../../engine/consumer/settings.ts";
import { Dialer } from "../dialer.ts";
import { Binding, type BindingSettings } from "./binding.ts";

export interface FollowerSettings {
  readonly name: string;
  /** Undefined for a serial line. */
  readonly address: ConnectOptions | undefined;
  readonly line: SerialOptions;
  readonly consumer: ConsumerOptions;
  readonly bindings: readonly BindingSettings[];
  readonly status: ParameterShape | undefined;
}

/** A line is opened at once, so that a wrong path stops the start and is not retried in silence. */
function dialerOf({ name, address, line }: FollowerSettings, host: Host): () => Stream | undefined {
  if (address) {
    const tcp = requirePort(host, "tcp", name);
    return () => tcp.connect(address);
  }
  const stream = requirePort(host, "serial", name).open(line);
  if (!stream) throw new Error(`${name} has no serial line. Give its path or its UART.`);
  return () => (stream.closed ? undefined : stream);
}

/** The running `follow` service. */
export class Follower implements RunningService {
  readonly consumer: Consumer;
  /** The consumer's counters, and the changes that the provider did not confirm. */
  readonly counters: ConsumerCounters & { refusals: number };
  readonly changes: Subscriber;
  /** Records that the bindings share. They hold nothing between two calls. */
  readonly scratch = new Value();
  readonly local = new Value();
  private readonly bindings: readonly Binding[];
  private readonly dialer: Dialer;

  constructor(
    private readonly settings: FollowerSettings,
    readonly tree: Tree,
    host: Host,
  ) {
    this.consumer = new Consumer(settings.consumer, this);
    this.counters = Object.assign(this.consumer.counters, { refusals: 0 });
    this.dialer = new Dialer(this.consumer, host.clock, dialerOf(settings, host), () =>
      this.update(),
    );
    this.changes = tree.subscribe(this.dialer.wake);
    this.bindings = settings.bindings.map((binding) => new Binding(this, binding));
    for (const binding of this.bindings) binding.take();
  }

  wake(): void {
    this.dialer.wake();
  }

  onWork(): void {
    this.wake();
  }

  close(): void {
    this.changes.active = false;
    this.dialer.close();
  }

  private update(): void {
    const { bindings, changes, tree } = this;
    const { status } = this.settings;
    let isLive = true;
    for (let index = 0; index < bindings.length; index++) {
      bindings[index].update();
      isLive &&= bindings[index].isLive;
    }
    if (status) tree.write(status.first, this.scratch.setBoolean(isLive), Origin.binding);
    // The subscriber wakes only when it stops being empty, so it must be left empty.
    let pending = false;
    for (let index = 0; index < bindings.length; index++) {
      pending ||= changes.has(this.settings.bindings[index].shape.first);
    }
    if (pending) this.wake();
    else changes.clear();
  }
}
