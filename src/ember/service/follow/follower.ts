import { HeldValue, isSameValue, Value, ValueType } from "../../../bytes/value.ts";
import { type ParameterShape, ParameterType } from "../../../device/model/shape.ts";
import type { Subscriber } from "../../../device/state/subscriber.ts";
import type { RunningService, Tree } from "../../../device/state/tree.ts";
import { Origin, Status } from "../../../device/state/values.ts";
import { type Host, requirePort } from "../../../ports/host.ts";
import type { ConnectOptions, SerialOptions, Stream } from "../../../ports/stream.ts";
import { Part } from "../../codec/glow/vocabulary.ts";
import { Consumer, type ConsumerCounters } from "../../engine/consumer/consumer.ts";
import type { RemotePath } from "../../engine/consumer/remote-path.ts";
import { Outcome } from "../../engine/consumer/request.ts";
import { SetRequest } from "../../engine/consumer/set-request.ts";
import type { ConsumerOptions } from "../../engine/consumer/settings.ts";
import { type Watched, WatchState } from "../../engine/consumer/watch.ts";
import { Dialer } from "../dialer.ts";

export interface BindingSettings {
  readonly shape: ParameterShape;
  readonly path: RemotePath;
  readonly takes: boolean;
  readonly gives: boolean;
  readonly fallback: Readonly<Value> | undefined;
}

function isNumber({ type }: Readonly<Value>): boolean {
  return type === ValueType.boolean || type === ValueType.integer || type === ValueType.real;
}

/** Consoles show a switch as a boolean, an integer or an enumeration. Any of them will do. */
function convert(value: Readonly<Value>, type: ValueType, into: Value): Readonly<Value> {
  if (value.type === type || !isNumber(value) || Number.isNaN(value.number)) return value;
  if (type === ValueType.boolean) return into.setBoolean(value.number !== 0);
  if (type === ValueType.real) return into.setReal(value.number);
  const isWhole = type === ValueType.integer && Math.abs(value.number) <= Number.MAX_SAFE_INTEGER;
  return isWhole ? into.setInteger(Math.round(value.number)) : value;
}

function localType({ type }: ParameterShape): ValueType {
  if (type === ParameterType.boolean) return ValueType.boolean;
  return type === ParameterType.real ? ValueType.real : ValueType.integer;
}

/** Keeps one local parameter and one remote one equal. */
class Binding {
  private readonly watch: Watched;
  /** The provider's latest value, if `isKnown`. */
  private readonly remote: HeldValue;
  private isKnown = false;
  /** Whether the local value has yet to be sent. */
  private isOwed = false;
  private readonly request: SetRequest | undefined = undefined;

  constructor(
    private readonly follower: Follower,
    private readonly settings: BindingSettings,
  ) {
    const { shape, path, gives } = settings;
    this.watch = follower.consumer.watch(path, this);
    this.remote = new HeldValue(shape.maxBytes);
    if (!gives) return;
    this.request = new SetRequest(this);
    this.request.value = new HeldValue(shape.maxBytes);
  }

  get isLive(): boolean {
    return this.watch.state === WatchState.found && this.watch.part === Part.parameter;
  }

  private get isTrigger(): boolean {
    return this.settings.shape.type === ParameterType.trigger;
  }

  /** Runs at each turn, to act on what has changed locally. */
  update(): void {
    const { changes } = this.follower;
    const { shape, gives } = this.settings;
    if (changes.delete(shape.first)) {
      if (gives && this.isLive) this.isOwed = true;
      else this.take();
    }
    if (this.isOwed && !this.request?.isPending) this.give();
  }

  onState(): void {
    const { follower, request, settings } = this;
    if (request) follower.consumer.cancel(request);
    this.isKnown = false;
    // A button that was pressed while the link was down must not fire when it comes back.
    this.isOwed = this.isLive && !settings.takes && !this.isTrigger;
    follower.changes.delete(settings.shape.first);
    if (!this.isLive) this.take();
    follower.wake();
  }

  onValue(value: Readonly<Value>): void {
    const { follower, remote, settings } = this;
    const isChange = !this.isKnown || !isSameValue(remote, value);
    if (!remote.hold(value)) return void follower.counters.badValues++;
    this.isKnown = true;
    // A local change on its way out is newer than anything that the provider says meanwhile.
    const isBusy = this.isOwed || this.request?.isPending;
    const isUnseen = settings.gives && follower.changes.has(settings.shape.first);
    if (isChange && !isBusy && !isUnseen) this.take();
  }

  onDone({ outcome }: SetRequest): void {
    const { follower, settings } = this;
    if (outcome === Outcome.disconnected) return;
    if (outcome !== Outcome.done && !this.isTrigger) follower.counters.refusals++;
    // What went unanswered may have been lost on the line.
    if (outcome === Outcome.timedOut && !settings.takes && !this.isTrigger) this.isOwed = true;
    if (!this.isOwed && !follower.changes.has(settings.shape.first)) this.take();
    follower.wake();
  }

  /** Writes the provider's value, or the fallback, to the local parameter. */
  take(): void {
    const { tree, changes, scratch, counters } = this.follower;
    const { shape, takes, gives, fallback } = this.settings;
    const source = this.isKnown ? this.remote : fallback;
    if (!takes || !source) return;
    const value = convert(source, localType(shape), scratch);
    if (tree.write(shape.first, value, Origin.binding) !== Status.ok) counters.badValues++;
    // The write is no local change, unless a listener has answered it with another value.
    else if (gives && !isSameValue(value, tree.read(shape.first, this.follower.local))) return;
    changes.delete(shape.first);
  }

  private give(): void {
    const { tree, consumer, scratch, local } = this.follower;
    const { remote, isKnown, isTrigger } = this;
    const request = this.request as SetRequest;
    this.isOwed = false;
    if (isTrigger) local.setInteger(1);
    else tree.read(this.settings.shape.first, local);
    const value = isKnown ? convert(local, remote.type, scratch) : local;
    if (!isTrigger && isKnown && isSameValue(value, remote)) return;
    (request.value as HeldValue).hold(value);
    consumer.submit(request.at(this.watch.numbers, this.watch.numbers.length));
  }
}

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
