import { type Value, ValueType } from "../../../bytes/value.ts";
import { type ParameterShape, ParameterType } from "../../../device/model/shape.ts";
import { Origin, Status } from "../../../device/state/status.ts";
import { Part } from "../../codec/glow/vocabulary.ts";
import type { RemotePath } from "../../engine/consumer/remote-path.ts";
import { Outcome } from "../../engine/consumer/request.ts";
import { SetRequest } from "../../engine/consumer/set-request.ts";
import { type Watched, WatchState } from "../../engine/consumer/watch.ts";
import { HeldValue, isSameValue } from "../../held-value.ts";
import type { Follower } from "./follower.ts";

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
export class Binding {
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
