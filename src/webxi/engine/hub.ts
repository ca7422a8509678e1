import { NONE } from "../../bytes/bit-set.ts";
import { Quality } from "../../device/handles/sequence.ts";
import { type CallShape, Kind, type SequenceShape, type Shape } from "../../device/model/shape.ts";
import { CallState } from "../../device/state/calls.ts";
import type { Carrier } from "../../device/state/feeds.ts";
import type { Subscriber } from "../../device/state/subscriber.ts";
import type { Tree } from "../../device/state/tree.ts";
import { NEVER } from "../../ports/clock.ts";
import { Span } from "../codec/entry.ts";
import type { MessageType } from "../codec/format.ts";
import { Composer } from "./composer.ts";
import type { Counters } from "./counters.ts";
import type { DeviceTime } from "./device-time.ts";
import { InboundStream } from "./inbound.ts";
import { OutboundStream, Owed } from "./outbound.ts";
import { type Connection, Outbox } from "./outbox.ts";
import type { Plan } from "./plan/plan.ts";
import type { Series } from "./plan/series.ts";
import { Reporting } from "./reporting.ts";
import type { ClientStream, StreamRequest } from "./stream.ts";

/** A stream that nobody connects to gives up its place after this long. */
const CONNECT_MS = 10_000;
/** One that has moved nothing for this long gives way to another, since its client may be gone. */
const IDLE_MS = 30_000;
/** Changes are gathered for this long, so that a busy value costs at most 50 messages a second. */
const GATHER_MS = 20;

/** What the hub shares with the rest of the service. */
export interface StreamOwner {
  readonly time: DeviceTime;
  readonly counters: Counters;
  streamRemoved(id: number): void;
  /** Told when the next `poll` is due, whenever that changes outside one. */
  onDeadline(time: number): void;
}

/** All the streams of a device, and what flows to them. Only `create` and `open` allocate. */
export class StreamHub implements Carrier {
  /** By id, less one. */
  readonly streams: (ClientStream | undefined)[];
  readonly reporting: Reporting;
  /** Gathers the tree's changes, and the ends of actions that did not complete at once. */
  readonly subscriber: Subscriber;

  private readonly outbound: OutboundStream[] = [];
  private readonly composer: Composer;
  private readonly values = new Span();
  /** The time of each sequence's last block. */
  private readonly times: number[];
  private nextSample = NEVER;
  private nextGather = NEVER;
  private awaitedCalls = 0;

  constructor(
    private readonly plan: Plan,
    private readonly tree: Tree,
    private readonly owner: StreamOwner,
  ) {
    const { limits, series } = plan;
    const { time } = owner;
    this.streams = new Array<undefined>(limits.streams).fill(undefined);
    this.reporting = new Reporting(plan);
    this.composer = new Composer(plan, tree, time);
    this.times = series.map(() => time.start);
    this.subscriber = tree.subscribe(this.gatherSoon.bind(this));
    this.subscriber.active = false;

    if (series[0]?.shape.kind === Kind.sequence) tree.feeds.carriers.push(this);
    if (plan.state) this.follow(plan.state.shape, Owed.state);
    plan.statuses.forEach(({ shape }, index) => this.follow(shape, Owed.status + index));
  }

  /** Does what is due, and returns when to call again. */
  poll(now: number): number {
    if (now >= this.nextGather) this.gather();
    if (now >= this.nextSample) this.sampleMeters(now);
    for (let index = 0; index < this.streams.length; index++) {
      const stream = this.streams[index];
      if (stream && now >= stream.expiry) this.remove(stream);
    }
    return this.arrange();
  }

  /** Takes the lowest free id. Returns undefined if there is none. */
  create(request: StreamRequest): ClientStream | undefined {
    const { plan } = this;
    const { counters } = this.owner;
    if (!this.streams.includes(undefined)) this.makeRoomFor(request.address);
    const index = this.streams.indexOf(undefined);
    if (index < 0) return undefined;
    const buffer = new Uint8Array(request.bufferBytes);
    const stream = request.toDevice
      ? new InboundStream(index + 1, request, plan, buffer, this.tree, counters)
      : new OutboundStream(index + 1, request, plan, new Outbox(buffer), this.composer, counters);
    this.streams[index] = stream;
    stream.expiry = this.time.now() + CONNECT_MS;
    this.schedule();
    return stream;
  }

  open(stream: ClientStream, connection: Connection): void {
    if (this.streams[stream.id - 1] !== stream || stream.connection) return connection.close();
    stream.open(connection);
    if (stream instanceof OutboundStream) this.outbound.push(stream);
    connection.watch(this.serve.bind(this, stream));
    this.serve(stream);
    this.schedule();
  }

  remove(stream: ClientStream): void {
    if (this.streams[stream.id - 1] !== stream) return;
    this.streams[stream.id - 1] = undefined;
    const index = this.outbound.indexOf(stream as OutboundStream);
    if (index >= 0) this.outbound.splice(index, 1);
    stream.close();
    this.composer.release();
    this.schedule();
    this.owner.streamRemoved(stream.id);
  }

  /** Removes a stream that is in another's way, and returns true, if it is idle. */
  reclaim(stream: ClientStream): boolean {
    const isIdle = this.time.now() - stream.usedAt >= IDLE_MS;
    if (isIdle) this.remove(stream);
    return isIdle;
  }

  removeAll(): void {
    for (const stream of this.streams) if (stream) this.remove(stream);
  }

  close(): void {
    this.removeAll();
    this.tree.forget(this.subscriber);
    this.subscriber.active = false;
  }

  /** Reports the end of a call that `subscriber` made, with CommandCompleted. */
  awaitCall(): void {
    this.awaitedCalls++;
    this.schedule();
  }

  /** With an address, only the streams that were made from there hear it. */
  sync(id: number, address?: string): void {
    this.gather();
    for (const stream of this.outbound) {
      if (address === undefined || stream.address === address) stream.sync(id);
    }
  }

  note(type: MessageType, text: Uint8Array, flags = 0): void {
    for (const stream of this.outbound) stream.note(type, text, flags);
  }

  wants(shape: SequenceShape): boolean {
    for (let index = 0; index < this.outbound.length; index++) {
      if (this.outbound[index].carries(this.plan.series[shape.slot])) return true;
    }
    return false;
  }

  block(shape: SequenceShape, bytes: Uint8Array, start: number, end: number, time?: number): void {
    const { feeds } = this.tree;
    const first = time ?? feeds.timeOf(shape, end - start, this.time.now());
    this.values.set(bytes, start, end);
    this.spread(this.plan.series[shape.slot], feeds.qualities[shape.slot], first);
  }

  trigger(shape: SequenceShape, kind: number, time = this.time.now()): void {
    for (let index = 0; index < this.outbound.length; index++) {
      this.outbound[index].trigger(this.plan.series[shape.slot], kind, time);
    }
  }

  private get time(): DeviceTime {
    return this.owner.time;
  }

  /**
   * An idle stream gives way to its own address, and to one that holds fewer. A busy one gives way
   * only where its address would still hold no fewer than the newcomer's.
   */
  private makeRoomFor(address: string | undefined): void {
    const streams = this.streams as ClientStream[];
    const heldBy = (holder?: string): number =>
      streams.filter((it) => it.address === holder).length;
    const lead = (stream: ClientStream): number => heldBy(stream.address) - heldBy(address);
    if (streams.some((it) => (it.address === address || lead(it) > 0) && this.reclaim(it))) return;
    const surplus = streams.filter((stream) => lead(stream) > 1).pop();
    if (surplus) this.remove(surplus);
  }

  private serve(stream: ClientStream): void {
    stream.usedAt = this.time.now();
    stream.pump();
    if (stream.connection?.closed) this.remove(stream);
  }

  private spread(series: Series, quality: number, time: number): void {
    this.time.follow();
    // §9.3: the time of a sequence never decreases.
    if (time > this.times[series.index]) this.times[series.index] = time;
    for (let index = 0; index < this.outbound.length; index++) {
      this.outbound[index].block(series, this.values, quality, this.times[series.index]);
    }
  }

  private follow(shape: Shape, event: number): void {
    this.tree.callbacks.listen(shape, () => {
      for (let index = 0; index < this.outbound.length; index++) {
        this.outbound[index].owe(event);
        this.outbound[index].pump();
      }
    });
  }

  private gatherSoon(): void {
    this.nextGather = this.time.now() + GATHER_MS;
    this.schedule();
  }

  private schedule(): void {
    this.owner.onDeadline(this.arrange());
  }

  /** Starts or stops the meters and the gathering, and returns when there is next work. */
  private arrange(): number {
    const { series, meterInterval } = this.plan;
    const listening = this.outbound.length > 0;
    const hasMeters = series.length > 0 && series[series.length - 1].shape.kind === Kind.parameter;
    // Whole milliseconds add up without error, so that samples stay exactly an interval apart.
    const firstSample = Math.ceil(this.time.now()) + meterInterval;
    if (!listening || !hasMeters) this.nextSample = NEVER;
    else if (this.nextSample === NEVER) this.nextSample = firstSample;
    this.subscriber.active = listening || this.awaitedCalls > 0;

    let next = Math.min(this.nextGather, this.nextSample);
    for (let index = 0; index < this.streams.length; index++) {
      next = Math.min(next, this.streams[index]?.expiry ?? NEVER);
    }
    return next;
  }

  private gather(): void {
    const { subscriber, outbound } = this;
    this.nextGather = NEVER;
    for (let id = subscriber.take(); id !== NONE; id = subscriber.take()) {
      const shape = this.tree.model.shapeOf(id);
      if (shape.kind === Kind.call) {
        this.completeCall(shape, id);
        continue;
      }
      for (let index = 0; index < outbound.length; index++) {
        if (this.reporting.has(shape, id, outbound[index].monitor)) outbound[index].mark(id);
      }
    }
    for (let index = 0; index < outbound.length; index++) outbound[index].pump();
  }

  private completeCall({ parent }: CallShape, call: number): void {
    const calls = this.tree.calls(parent);
    const succeeded = calls.stateOf(call) === CallState.succeeded;
    calls.release(call);
    this.awaitedCalls--;
    for (let index = 0; index < this.outbound.length; index++) {
      this.outbound[index].completed(parent.identifier, succeeded);
    }
  }

  private sampleMeters(now: number): void {
    const { series, meterInterval } = this.plan;
    const due = Math.floor(now) - ((Math.floor(now) - this.nextSample) % meterInterval);
    this.nextSample = due + meterInterval;
    for (let index = 0; index < series.length; index++) {
      const { kind, first } = series[index].shape;
      if (kind !== Kind.parameter) continue;
      this.composer.sample(first, this.values);
      this.spread(series[index], this.tree.isOnline(first) ? Quality.valid : Quality.invalid, due);
    }
  }
}
