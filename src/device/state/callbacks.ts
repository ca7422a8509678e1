import { type BitSet, NONE } from "../../bytes/bit-set.ts";
import type { Value } from "../../bytes/value.ts";
import { placeName } from "../model/draft.ts";
import type { Model } from "../model/model.ts";
import type { Shape } from "../model/shape.ts";
import type { Log } from "./log.ts";
import { Subscriber } from "./subscriber.ts";

/** Listeners that go on for this many rounds of the whole tree are chasing each other. */
const MAX_ROUNDS = 16;

/** A fault on every packet must not flood the log. Later ones are only counted. */
const MAX_WARNINGS = 20;

export type Listener = (id: number) => unknown;

/** Returns true to refuse. A parameter's veto gets the value, and a route's the source. */
export type Veto = (id: number, value: Readonly<Value>, connect: boolean) => boolean;

function ignore(): void {}

function describe(cause: unknown): string {
  try {
    return String(cause);
  } catch {
    return "it threw something that has no text";
  }
}

/**
 * The border to application code. It catches what that code throws, and it queues the changes that
 * a listener makes instead of nesting calls, because XS has a small stack.
 */
export class Callbacks {
  /** Elements whose changes the listeners do not hear of. */
  muted: BitSet | undefined = undefined;
  /** Hears of each fault that the operator is warned of. */
  onFault: ((message: string) => void) | undefined = undefined;
  /** For tools, which can trace a cause to its source. Unset, it takes no slot on XS. */
  declare afterFault?: (message: string, cause: unknown) => void;
  /** Both by the index of a shape. XS spends no slot on a sparse array's entries, as on a Map's. */
  private readonly listeners: (Listener[] | undefined)[] = [];
  private readonly vetoes: (Veto[] | undefined)[] = [];
  private readonly queue: Subscriber;
  private dispatching = false;
  /** The latest list of one callback. */
  private alone: unknown[] | undefined = undefined;

  constructor(
    private readonly model: Model,
    private readonly log: Log,
  ) {
    this.queue = new Subscriber(model.size.ids, ignore);
  }

  listen(shape: Shape, listener: Listener): void {
    this.listeners[shape.index] = this.extended(this.listeners[shape.index], listener);
  }

  addVeto(shape: Shape, veto: Veto): void {
    this.vetoes[shape.index] = this.extended(this.vetoes[shape.index], veto);
  }

  hasVeto(shape: Shape): boolean {
    return this.vetoes[shape.index] !== undefined;
  }

  /** A veto that throws refuses. */
  isVetoed(shape: Shape, id: number, value: Readonly<Value>, connect = false): boolean {
    const vetoes = this.vetoes[shape.index];
    if (!vetoes) return false;
    try {
      for (let index = 0; index < vetoes.length; index++) {
        if (vetoes[index](id, value, connect)) return true;
      }
      return false;
    } catch (error) {
      this.fault(shape, error);
      return true;
    }
  }

  enqueue(shape: Shape, id: number): void {
    if (this.listeners[shape.index] && !this.muted?.has(id)) this.queue.add(id);
  }

  /** Tells the listeners of everything queued, unless a call further up is doing so. */
  dispatch(): void {
    if (this.dispatching || this.queue.size === 0) return;
    this.dispatching = true;
    let budget = MAX_ROUNDS * this.queue.capacity;
    for (let id = this.queue.take(); id !== NONE; id = this.queue.take()) {
      const shape = this.model.shapeOf(id);
      if (budget-- > 0) {
        this.tell(shape, id);
      } else {
        this.queue.clear();
        this.fault(shape, "listeners keep changing each other's values");
      }
    }
    this.dispatching = false;
  }

  fault(shape: Shape, cause: unknown): void {
    const { log } = this;
    log.lastFault = `${placeName(shape)}: ${describe(cause)}`;
    if (log.applicationFaults++ >= MAX_WARNINGS) return;
    const message = `The application failed at ${log.lastFault}`;
    log.warn(message);
    this.onFault?.(message);
    this.afterFault?.(message, cause);
  }

  /** Takes what a callback returned. An async one fails by a rejection, which would be fatal. */
  follow(shape: Shape, outcome: unknown): void {
    if (outcome instanceof Promise) outcome.catch(this.fault.bind(this, shape));
  }

  /** No list is ever changed, so a callback that is given to many shapes needs only one. */
  private extended<Callback>(list: Callback[] | undefined, callback: Callback): Callback[] {
    if (list) return [...list, callback];
    if (this.alone?.[0] !== callback) this.alone = [callback];
    return this.alone as Callback[];
  }

  private tell(shape: Shape, id: number): void {
    const listeners = this.listeners[shape.index] as Listener[];
    for (let index = 0; index < listeners.length; index++) {
      try {
        this.follow(shape, listeners[index](id));
      } catch (error) {
        this.fault(shape, error);
      }
    }
  }
}
