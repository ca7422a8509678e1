import { BitSet, NONE } from "../../bytes/bit-set.ts";
import type { Value } from "../../bytes/value.ts";
import type { Host } from "../../ports/host.ts";
import type { Model } from "../model/model.ts";
import { ancestorId, descendantId, type FunctionShape, Kind } from "../model/shape.ts";
import type { MatrixShape, NodeShape, ParameterShape, Shape } from "../model/shape.ts";
import { Callbacks } from "./callbacks.ts";
import { Calls } from "./calls.ts";
import { Feeds } from "./feeds.ts";
import { Log } from "./log.ts";
import { Members } from "./members.ts";
import { Router } from "./router.ts";
import { Subscriber } from "./subscriber.ts";
import type { Trunk } from "./trunk.ts";
import { checkValue, Origin, Status, ValueStore } from "./values.ts";

/** A service of a running device. */
export interface RunningService {
  /** What it has counted since start-up, bad input above all. */
  readonly counters: Readonly<Record<string, number>>;
  /** The TCP port on which it serves the device's page, if it does. */
  readonly pagePort?: number;
  close(): void;
  /** Called once the application has started, and the stored values are back in the tree. */
  begin?(): void;
}

/** Whether an element has anything that peers are told of. */
function hasState(shape: Shape): boolean {
  if (shape.kind === Kind.parameter) return shape.readable && !shape.internal;
  return shape.kind === Kind.node || shape.kind === Kind.route;
}

/**
 * The state of a running device, as services see it. An element is an integer id, and nothing here
 * allocates but the constructor and `subscribe`. `navigation.ts` walks the elements.
 */
export class Tree implements Trunk {
  readonly values: ValueStore;
  readonly callbacks: Callbacks;
  /** The services that have started so far, by name. */
  readonly services = new Map<string, RunningService>();
  readonly log: Log;
  /** Told of each change to an element marked `persist`, once the device has started. */
  settings: { changed(shape: Shape, id: number): void; forget(): void } | undefined = undefined;
  private readonly subscribers: Subscriber[] = [];
  private readonly offline: BitSet;
  /** Sparse, by the index of a shape. */
  private readonly parts: (Router | Calls | Members | Feeds)[] = [];
  private readonly functions: Calls[] = [];

  constructor(
    readonly model: Model,
    host: Pick<Host, "warn">,
  ) {
    this.values = new ValueStore(model);
    this.log = new Log(host);
    this.callbacks = new Callbacks(model, this.log);
    this.offline = new BitSet(model.size.ids);
    for (const shape of model.shapes) {
      if (shape.count === 0) continue;
      if (shape.kind === Kind.matrix) {
        this.parts[shape.index] = new Router(this, shape);
      } else if (shape.kind === Kind.function) {
        const calls = new Calls(this, shape);
        this.parts[shape.index] = calls;
        this.functions.push(calls);
      } else if (shape.kind === Kind.sequence && shape.slot === 0) {
        this.parts[model.root.index] = new Feeds(this);
      } else if (shape.kind === Kind.node && shape.maxNameBytes > 0) {
        this.parts[shape.children[0].index] = new Members(this, shape);
      }
    }
  }

  /** Exists only in a device that has sequences. */
  get feeds(): Feeds {
    return this.parts[this.model.root.index] as Feeds;
  }

  router(matrix: MatrixShape): Router {
    return this.parts[matrix.index] as Router;
  }

  calls(shape: FunctionShape): Calls {
    return this.parts[shape.index] as Calls;
  }

  /** `member` is the only child of a pool's shape. */
  members(member: NodeShape): Members {
    return this.parts[member.index] as Members;
  }

  /** `NONE` for the root. */
  parentOf(id: number): number {
    const shape = this.model.shapeOf(id);
    return shape.parent ? ancestorId(shape, id, shape.parent) : NONE;
  }

  /** False within a place of a pool that has no member. */
  exists(id: number): boolean {
    const shape = this.model.shapeOf(id);
    const { member } = shape;
    return !member || this.members(member).isPresent(ancestorId(shape, id, member));
  }

  /** Whether the element exists and no node at or above it is offline. */
  isOnline(id: number): boolean {
    if (!this.exists(id)) return false;
    if (this.offline.size === 0) return true;
    for (let above = id; above !== NONE; above = this.parentOf(above)) {
      if (this.offline.has(above)) return false;
    }
    return true;
  }

  setOnline(node: number, online: boolean): void {
    if (!this.offline.put(node, !online)) return;
    // Protocols withhold what changes while a node is offline, so all of it is due again.
    if (online) this.markWithin(node);
    this.changed(this.model.shapeOf(node), node);
  }

  /** Reads a parameter into `value`. Whether a peer may see it is the shape's `readable`. */
  read(id: number, value: Value): Value {
    return this.values.read(this.model.shapeOf(id) as ParameterShape, id, value);
  }

  /** The one validation that every write passes. It changes nothing. */
  check(id: number, value: Readonly<Value>, origin: Origin): Status {
    const shape = this.model.shapeOf(id);
    if (shape.kind !== Kind.parameter) return Status.wrongType;
    if (shape.member && !this.exists(id)) return Status.notFound;
    if (origin === Origin.peer) {
      if (!shape.writable) return Status.readOnly;
      if (this.offline.size > 0 && !this.isOnline(id)) return Status.offline;
    }
    const status = checkValue(shape, value);
    if (status !== Status.ok || origin === Origin.application) return status;
    return this.callbacks.isVetoed(shape, id, value) ? Status.vetoed : Status.ok;
  }

  write(id: number, value: Readonly<Value>, origin: Origin): Status {
    const status = this.check(id, value, origin);
    if (status !== Status.ok) return this.refuse(status);
    const shape = this.model.shapeOf(id) as ParameterShape;
    if (this.values.write(shape, id, value) && !shape.internal) this.changed(shape, id);
    return Status.ok;
  }

  /** A new set of dirty bits. See {@link Subscriber}. */
  subscribe(wake: () => void): Subscriber {
    const subscriber = new Subscriber(this.model.size.ids, wake);
    this.subscribers.push(subscriber);
    return subscriber;
  }

  /** Empties a subscriber whose peer has gone, and gives back its calls. */
  forget(subscriber: Subscriber): void {
    for (let index = 0; index < this.functions.length; index++) {
      this.functions[index].releaseAll(subscriber);
    }
    subscriber.clear();
  }

  refuse(status: Status): Status {
    this.log.refusedWrites++;
    return status;
  }

  /** Tells every subscriber and the application. */
  changed(shape: Shape, id: number): void {
    this.note(shape, id);
    this.callbacks.dispatch();
  }

  /** Like `changed`, but the application hears of it only with the next change. */
  note(shape: Shape, id: number): void {
    this.mark(id);
    if (shape.persist) this.settings?.changed(shape, id);
    this.callbacks.enqueue(shape, id);
  }

  mark(id: number): void {
    const { subscribers } = this;
    for (let index = 0; index < subscribers.length; index++) subscribers[index].mark(id);
  }

  /** Puts a place of a pool in order for its new member. */
  renew(member: number): void {
    const top = this.model.shapeOf(member);
    this.values.reset(top, member);
    for (let id = this.offline.next(0); id !== NONE; id = this.offline.next(id + 1)) {
      if (this.isWithin(id, member)) this.offline.delete(id);
    }
    this.markWithin(member);
    this.changed(top, member);
  }

  /** Whether an element is `top` or lies under it. */
  isWithin(id: number, top: number): boolean {
    const shape = this.model.shapeOf(id);
    const above = this.model.shapeOf(top);
    if (shape.index < above.index || shape.index >= above.end) return false;
    return ancestorId(shape, id, above) === top;
  }

  private markWithin(topId: number): void {
    const top = this.model.shapeOf(topId);
    for (let index = top.index + 1; index < top.end; index++) {
      const shape = this.model.shapes[index];
      if (!hasState(shape)) continue;
      const first = descendantId(top, topId, shape);
      for (let id = first; id < first + shape.count / top.count; id++) this.mark(id);
    }
  }
}
