import { BitSet, NONE } from "../../bytes/bit-set.ts";
import type { Member } from "../../bytes/enumeration.ts";
import { Value } from "../../bytes/value.ts";
import { type MatrixShape, MatrixType } from "../model/shape.ts";
import { signalIndex, signalNumber } from "../model/signals.ts";
import { Crosspoints } from "./crosspoints.ts";
import type { Trunk } from "./trunk.ts";
import { Origin, Status } from "./values.ts";

/** What a request does with the sources that it lists. */
export const Operation = Object.freeze({ absolute: 0, connect: 1, disconnect: 2 });
export type Operation = Member<typeof Operation>;

/** The state and rules of one matrix. Targets and sources are indices unless named as numbers. */
export class Router {
  readonly connected: Crosspoints;
  /** What peers have asked of a deferred matrix. A row counts while its target is `pending`. */
  readonly requested: Crosspoints;
  readonly pending: BitSet;
  readonly locked: BitSet;
  /** Told of each new request to a deferred matrix. */
  onRequest: ((target: number) => unknown) | undefined = undefined;

  /** The row that the request in hand would leave, and the one that it would replace. */
  private readonly wanted: BitSet;
  private readonly current: BitSet;
  private readonly vetoedSource = new Value();
  private judging = false;

  constructor(
    private readonly tree: Trunk,
    readonly shape: MatrixShape,
  ) {
    const { targets, sources } = shape;
    this.connected = new Crosspoints(targets.count, sources.count);
    this.requested = shape.deferred
      ? new Crosspoints(targets.count, sources.count)
      : this.connected;
    this.pending = new BitSet(targets.count);
    this.locked = new BitSet(targets.count);
    this.wanted = new BitSet(sources.count);
    this.current = new BitSet(sources.count);
  }

  /** Applies an operation with the first `count` of `sourceNumbers`, wholly or not at all. */
  route(
    target: number,
    operation: Operation,
    sourceNumbers: ArrayLike<number>,
    count: number,
    origin: Origin,
  ): Status {
    const status = this.judge(target, operation, sourceNumbers, count, origin);
    if (status !== Status.ok) return this.tree.refuse(status);
    if (this.shape.deferred && origin !== Origin.application) return this.defer(target);
    this.commit(target);
    return Status.ok;
  }

  /** Whether `route` would accept the request now. It changes no crosspoint. */
  judge(
    target: number,
    operation: Operation,
    sourceNumbers: ArrayLike<number>,
    count: number,
    origin: Origin,
  ): Status {
    if (this.judging) return Status.busy;
    const own = origin === Origin.application;
    const base = !own && this.pending.has(target) ? this.requested : this.connected;
    const { wanted, shape } = this;
    const replaces = operation === Operation.connect && shape.type !== MatrixType.nToN;
    if (operation === Operation.absolute || (replaces && count > 0)) wanted.clear();
    else base.read(target, wanted);
    for (let index = 0; index < count; index++) {
      const source = signalIndex(shape.sources, sourceNumbers[index]);
      if (source === NONE) return Status.notFound;
      wanted.put(source, operation !== Operation.disconnect);
    }
    return this.check(target, origin);
  }

  /** Ends a target's pending request, by carrying it out or by dropping it. */
  settle(target: number, accepted: boolean): Status {
    if (this.judging) return this.tree.refuse(Status.busy);
    if (!this.pending.delete(target)) return Status.notFound;
    this.requested.read(target, this.wanted);
    const status = accepted ? this.check(target, Origin.application) : Status.ok;
    this.announce(target);
    if (accepted && status === Status.ok) this.commit(target);
    return status;
  }

  setLocked(target: number, locked: boolean): void {
    if (this.locked.put(target, locked)) this.announce(target);
  }

  private check(target: number, origin: Origin): Status {
    const { wanted, current, shape } = this;
    this.connected.read(target, current);
    if (origin === Origin.peer && !shape.writable) return Status.readOnly;
    if (origin === Origin.peer && !this.tree.isOnline(shape.first)) return Status.offline;
    if (origin !== Origin.application) {
      const rival = this.rivalOf(target);
      if (this.locked.has(target) || (rival !== NONE && this.locked.has(rival))) {
        return Status.locked;
      }
    }
    const total = this.connected.size - current.size + wanted.size;
    if (wanted.size > shape.maxConnectionsPerTarget || total > shape.maxConnections) {
      return Status.tooManyConnections;
    }
    return origin !== Origin.application && this.isVetoed(target) ? Status.vetoed : Status.ok;
  }

  /** In a 1:1 matrix, the other target that would lose the wanted source. */
  private rivalOf(target: number): number {
    const source = this.shape.type === MatrixType.oneToOne ? this.wanted.next(0) : NONE;
    if (source === NONE) return NONE;
    for (let other = 0; other < this.shape.targets.count; other++) {
      if (other !== target && this.connected.has(other, source)) return other;
    }
    return NONE;
  }

  /** Asks the application about each crosspoint that would change. */
  private isVetoed(target: number): boolean {
    if (!this.tree.callbacks.hasVeto(this.shape.routes)) return false;
    const rival = this.rivalOf(target);
    this.judging = true;
    const vetoed =
      this.vetoesAny(target, this.wanted, this.current, true) ||
      this.vetoesAny(target, this.current, this.wanted, false) ||
      (rival !== NONE && this.vetoes(rival, this.wanted.next(0), false));
    this.judging = false;
    return vetoed;
  }

  private vetoesAny(target: number, sources: BitSet, except: BitSet, connect: boolean): boolean {
    for (let source = sources.next(0); source !== NONE; source = sources.next(source + 1)) {
      if (!except.has(source) && this.vetoes(target, source, connect)) return true;
    }
    return false;
  }

  private vetoes(target: number, source: number, connect: boolean): boolean {
    const { routes, sources } = this.shape;
    const number = this.vetoedSource.setInteger(signalNumber(sources, source));
    return this.tree.callbacks.isVetoed(routes, routes.first + target, number, connect);
  }

  private defer(target: number): Status {
    this.requested.write(target, this.wanted);
    this.pending.add(target);
    this.announce(target);
    try {
      this.tree.callbacks.follow(this.shape, this.onRequest?.(target));
    } catch (error) {
      this.tree.callbacks.fault(this.shape, error);
      this.settle(target, false);
    }
    return Status.pending;
  }

  private commit(target: number): void {
    const { routes } = this.shape;
    const rival = this.rivalOf(target);
    if (!this.connected.write(target, this.wanted)) return;
    if (rival !== NONE) {
      this.connected.put(rival, this.wanted.next(0), false);
      this.tree.note(routes, routes.first + rival);
    }
    this.tree.changed(routes, routes.first + target);
  }

  /** Tells subscribers, but not the application's listeners. */
  private announce(target: number): void {
    this.tree.mark(this.shape.routes.first + target);
  }
}
