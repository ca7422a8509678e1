import { NONE } from "../../bytes/bit-set.ts";
import type { Value } from "../../bytes/value.ts";
import { placeName } from "../model/draft.ts";
import type { Model } from "../model/model.ts";
import type { Shape } from "../model/shape.ts";
import { Subscriber } from "./subscriber.ts";

/** Listeners that go on for this many rounds of the whole tree are chasing each other. */
const MAX_ROUNDS = 16;

/** A fault on every packet must not flood the log. Later ones are only counted. */
const MAX_WARNINGS = 20;

export type Listener = (id: number) => void;

/** Returns true to refuse. A parameter's veto gets the value, and a route's the source. */
export type Veto = (id: number, value: Readonly<Value>, connect: boolean) => boolean;

function ignore(): void {}

/**
 * The border to application code. It catches what that code throws, and it queues the changes that
 * a listener makes instead of nesting calls, because XS has a small stack.
 */
export class Callbacks {
  /** Exceptions from application code, and listeners that never came to rest. */
  faults = 0;
  /** Hears of each fault that the operator is warned of. */
  onFault: ((message: string) => void) | undefined = undefined;
  private readonly listeners = new Map<Shape, Listener[]>();
  private readonly vetoes = new Map<Shape, Veto[]>();
  private readonly queue: Subscriber;
  private dispatching = false;

  constructor(
    private readonly model: Model,
    private readonly warn: (message: string) => void,
  ) {
    this.queue = new Subscriber(model.size.ids, ignore);
  }

  listen(shape: Shape, listener: Listener): void {
    this.listeners.set(shape, [...(this.listeners.get(shape) ?? []), listener]);
  }

  addVeto(shape: Shape, veto: Veto): void {
    this.vetoes.set(shape, [...(this.vetoes.get(shape) ?? []), veto]);
  }

  hasVeto(shape: Shape): boolean {
    return this.vetoes.has(shape);
  }

  /** A veto that throws refuses. */
  isVetoed(shape: Shape, id: number, value: Readonly<Value>, connect = false): boolean {
    const vetoes = this.vetoes.get(shape);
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
    if (this.listeners.has(shape)) this.queue.add(id);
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
    if (this.faults++ >= MAX_WARNINGS) return;
    const message = `The application failed at ${placeName(shape)}: ${String(cause)}`;
    this.warn(message);
    this.onFault?.(message);
  }

  private tell(shape: Shape, id: number): void {
    const listeners = this.listeners.get(shape) as Listener[];
    for (let index = 0; index < listeners.length; index++) {
      try {
        listeners[index](id);
      } catch (error) {
        this.fault(shape, error);
      }
    }
  }
}
