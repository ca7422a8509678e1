import { NONE } from "../../../bytes/bit-set.ts";
import { compareHalves, HeldValue, isSameValue, Value, ValueType } from "../../../bytes/value.ts";
import { type ParameterShape, ParameterType } from "../../../device/model/shape.ts";
import type { Subscriber } from "../../../device/state/subscriber.ts";
import type { RunningService, Tree } from "../../../device/state/tree.ts";
import { Origin, Status } from "../../../device/state/values.ts";
import { type Host, requirePort } from "../../../ports/host.ts";
import type { SerialOptions, Stream } from "../../../ports/stream.ts";
import { Part } from "../../codec/glow/vocabulary.ts";
import { Consumer, type ConsumerCounters } from "../../engine/consumer/consumer.ts";
import { Outcome } from "../../engine/consumer/request.ts";
import { SetRequest } from "../../engine/consumer/set-request.ts";
import type { ConsumerOptions } from "../../engine/consumer/settings.ts";
import { type Watched, WatchState } from "../../engine/consumer/watch.ts";
import { Dialer } from "../dialer.ts";
import { type RemoteParameter, type RemoteProvider, Trouble } from "./remote.ts";

export interface BindingSettings {
  readonly shape: ParameterShape;
  readonly source: RemoteParameter;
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

/** A fader that is pulled below the local range must still put the light out. */
function clamp(value: Readonly<Value>, { type, min, max }: ParameterShape): Readonly<Value> {
  const isWhole = type === ParameterType.integer || type === ParameterType.integer64;
  if (!isNumber(value) || !(isWhole || type === ParameterType.real)) return value;
  if (isWhole && value.type === ValueType.integer) {
    if (compareHalves(value.high, value.low, min.high, min.low) < 0) return min;
    return compareHalves(value.high, value.low, max.high, max.low) > 0 ? max : value;
  }
  if (value.number < min.number) return min;
  return value.number > max.number ? max : value;
}

function localType({ type }: ParameterShape): ValueType {
  if (type === ParameterType.boolean) return ValueType.boolean;
  return type === ParameterType.real ? ValueType.real : ValueType.integer;
}

/** Keeps one local parameter and one remote one equal. */
class Binding {
  source: RemoteParameter;
  private watch: Watched;
  /** The provider's latest value, if `isKnown`. */
  private readonly remote: HeldValue;
  private isKnown = false;
  /** Whether the local value has yet to be sent. */
  private isOwed = false;
  private readonly request: SetRequest | undefined = undefined;
  /** A bit for each `Trouble` that it has warned of. Once is enough. */
  warned = 0;

  constructor(
    private readonly follower: Follower,
    readonly settings: BindingSettings,
  ) {
    const { shape, source, gives } = settings;
    this.source = source;
    this.watch = follower.consumer.watch(source.path, this);
    this.remote = new HeldValue(shape.maxBytes);
    if (!gives) return;
    this.request = new SetRequest(this);
    this.request.value = new HeldValue(shape.maxBytes);
  }

  get isLive(): boolean {
    const { state, part, isAmbiguous } = this.watch;
    const isBarred = isAmbiguous === true && this.settings.gives;
    return state === WatchState.found && part === Part.parameter && !isBarred;
  }

  private get trouble(): Trouble {
    const { state, part, isAmbiguous } = this.watch;
    // A search also comes to nothing while the host is silent, which is not the path's fault.
    if (state === WatchState.missing && this.follower.consumer.isUp) return Trouble.missing;
    if (state !== WatchState.found) return Trouble.none;
    if (part !== Part.parameter) return Trouble.noParameter;
    return isAmbiguous ? Trouble.ambiguous : Trouble.none;
  }

  private get isTrigger(): boolean {
    return this.settings.shape.type === ParameterType.trigger;
  }

  /** The link stays, so that the other bindings do not fall back meanwhile. */
  moveTo(source: RemoteParameter): void {
    const { consumer } = this.follower;
    consumer.unwatch(this.watch);
    this.source = source;
    this.watch = consumer.watch(source.path, this);
    this.warned = 0;
    this.onState();
  }

  /** Runs at each turn, to act on what has changed locally. */
  update(): void {
    const { changes } = this.follower;
    const { shape, gives } = this.settings;
    if (changes.delete(shape.first)) {
      if (gives && this.isLive) this.isOwed = true;
      else this.take();
    }
    if (this.isOwed && this.isLive && !this.request?.isPending) this.give();
    this.warn(this.trouble);
  }

  onState(): void {
    const { follower, request, settings } = this;
    if (request) follower.consumer.cancel(request);
    if (this.isLive) this.warned &= ~(1 << Trouble.missing);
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
    if (!remote.hold(value)) {
      const holdsBytes = settings.shape.maxBytes > 0;
      return this.refuse(holdsBytes ? Status.tooLong : Status.wrongType);
    }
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
    if (outcome === Outcome.refused && !this.isTrigger) this.warn(Trouble.refused);
    // What went unanswered may have been lost on the line.
    if (outcome === Outcome.timedOut && !settings.takes && !this.isTrigger) this.isOwed = true;
    if (!this.isOwed && !follower.changes.has(settings.shape.first)) this.take();
    follower.wake();
  }

  /** Writes the provider's value, or the fallback, to the local parameter. */
  take(): void {
    const { tree, changes, scratch } = this.follower;
    const { shape, takes, gives, fallback } = this.settings;
    const source = this.isKnown ? this.remote : fallback;
    if (!takes || !source) return;
    const value = convert(clamp(source, shape), localType(shape), scratch);
    const status = tree.write(shape.first, value, Origin.binding);
    if (status !== Status.ok) this.refuse(status);
    // The write is no local change, unless a listener has answered it with another value.
    else if (gives && !isSameValue(value, tree.read(shape.first, this.follower.local))) return;
    changes.delete(shape.first);
  }

  private refuse(status: Status): void {
    this.follower.counters.badValues++;
    if (status === Status.wrongType) this.warn(Trouble.wrongType);
    else if (status !== Status.vetoed) this.warn(Trouble.badValue);
  }

  private warn(trouble: Trouble): void {
    if (trouble === Trouble.none || this.warned & (1 << trouble)) return;
    this.warned |= 1 << trouble;
    this.follower.tree.log.warn(this.source.warnings[trouble]);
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
  readonly provider: RemoteProvider;
  readonly line: SerialOptions;
  readonly consumer: ConsumerOptions;
  readonly bindings: readonly BindingSettings[];
  readonly status: ParameterShape | undefined;
  /** A warning of an option that is wrong but was understood. */
  readonly mistake: string | undefined;
}

/** A line is opened at once, so that a wrong path stops the start and is not retried in silence. */
function dialerOf(follower: Follower, host: Host): () => Stream | undefined {
  const { name, provider, line } = follower.settings;
  if (provider.address) {
    const tcp = requirePort(host, "tcp", name);
    if (provider.address.host === "") tcp.reserve?.();
    return () => {
      const { address } = follower.provider;
      return address?.host ? tcp.connect(address) : undefined;
    };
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
  readonly bindings: readonly Binding[];
  provider: RemoteProvider;
  private readonly dialer: Dialer;
  /** The consumer's `connections` when an attempt last ended, and why, if it was in vain. */
  private connections = 0;
  private failure: string | undefined = undefined;

  constructor(
    readonly settings: FollowerSettings,
    readonly tree: Tree,
    host: Host,
  ) {
    this.provider = settings.provider;
    this.consumer = new Consumer(settings.consumer, this);
    this.counters = Object.assign(this.consumer.counters, { refusals: 0 });
    this.dialer = new Dialer(this.consumer, host.clock, dialerOf(this, host), () => this.update());
    this.changes = tree.subscribe(this.dialer.wake);
    this.bindings = settings.bindings.map((binding) => new Binding(this, binding));
    for (const binding of this.bindings) binding.take();
    if (settings.mistake) tree.log.warn(settings.mistake);
  }

  wake(): void {
    this.dialer.wake();
  }

  onWork(): void {
    this.wake();
  }

  moveTo(provider: RemoteProvider): void {
    this.provider = provider;
    // An attempt that is cut short has not failed.
    this.connections = NONE;
    this.dialer.redial();
    this.connections = this.counters.connections;
    this.failure = undefined;
    for (const binding of this.bindings) binding.warned = 0;
  }

  /** Warns as soon as an attempt to connect has failed, and again only if the cause changes. */
  onClose(cause: string): void {
    const isInVain = this.counters.connections === this.connections && this.changes.active;
    if (isInVain && cause !== this.failure) this.tree.log.warn(this.provider.warningOf(cause));
    this.failure = isInVain ? cause : undefined;
    this.connections = this.counters.connections;
  }

  close(): void {
    this.changes.active = false;
    this.dialer.close();
  }

  /** A listener on the status may change a binding that has had its turn. */
  private update(): void {
    if (!this.updateBindings()) this.updateBindings();
  }

  /** Returns whether no local change is left. */
  private updateBindings(): boolean {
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
    if (!pending) changes.clear();
    return !pending;
  }
}
