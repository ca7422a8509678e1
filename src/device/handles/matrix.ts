import { NONE } from "../../bytes/bit-set.ts";
import type { Empty } from "../definition/element.ts";
import type { ParameterDefinition } from "../definition/parameter.ts";
import type { MatrixShape, ParameterShape } from "../model/shape.ts";
import { signalNumber } from "../model/signals.ts";
import type { Crosspoints } from "../state/crosspoints.ts";
import { Operation, type Router } from "../state/router.ts";
import { Origin, Status } from "../state/values.ts";
import type { Accessor } from "./accessor.ts";
import { ConnectionParameter, requireSignal, SignalParameter } from "./signal-parameter.ts";

type TypeOf<Definition> = Definition extends ParameterDefinition<infer Type> ? Type : never;
type PerSignal<Set> = { readonly [Name in keyof Set]: SignalParameter<TypeOf<Set[Name]>> };
type PerConnection<Set> = { readonly [Name in keyof Set]: ConnectionParameter<TypeOf<Set[Name]>> };

/** One set of a matrix's labels. */
export interface MatrixLabels {
  readonly targets: SignalParameter<string>;
  readonly sources: SignalParameter<string>;
}

function byName<Handles>(
  shapes: readonly ParameterShape[],
  handleOf: (shape: ParameterShape) => unknown,
): Handles {
  return Object.fromEntries(shapes.map((shape) => [shape.name, handleOf(shape)])) as Handles;
}

/**
 * The application's handle on a matrix. Targets and sources go by their numbers. A change that the
 * matrix's type or limits forbid returns false. Only the methods that return a list allocate.
 */
export class Matrix<Target = Empty, Source = Empty, Connection = Empty> {
  readonly labels: readonly MatrixLabels[];
  readonly target: PerSignal<Target>;
  readonly source: PerSignal<Source>;
  readonly connection: PerConnection<Connection>;
  private readonly router: Router;
  private readonly oneSource = [0];

  /** @internal */
  constructor(
    private readonly accessor: Accessor,
    private readonly shape: MatrixShape,
  ) {
    this.router = accessor.tree.router(shape);
    const perTarget = (each: ParameterShape): SignalParameter<string> =>
      new SignalParameter(accessor, each, shape.targets);
    const perSource = (each: ParameterShape): SignalParameter<string> =>
      new SignalParameter(accessor, each, shape.sources);
    this.labels = shape.labels.map(({ targets, sources }) => ({
      targets: perTarget(targets),
      sources: perSource(sources),
    }));
    this.target = byName(shape.targetParameters, perTarget);
    this.source = byName(shape.sourceParameters, perSource);
    this.connection = byName(
      shape.connectionParameters,
      (each) => new ConnectionParameter(accessor, each, shape),
    );
  }

  isConnected(target: number, source: number): boolean {
    const column = requireSignal(this.shape.sources, source);
    return this.router.connected.has(this.indexOf(target), column);
  }

  /** The target's source, or its lowest if it has several. */
  sourceOf(target: number): number | undefined {
    const source = this.router.connected.next(this.indexOf(target), 0);
    return source === NONE ? undefined : signalNumber(this.shape.sources, source);
  }

  sourcesOf(target: number): number[] {
    return this.list(this.router.connected, this.indexOf(target));
  }

  /** Adds a source to the target. Unless the matrix is N:N, it replaces the one before. */
  connect(target: number, source: number): boolean {
    this.oneSource[0] = source;
    return this.route(target, Operation.connect, this.oneSource);
  }

  disconnect(target: number, source: number): boolean {
    this.oneSource[0] = source;
    return this.route(target, Operation.disconnect, this.oneSource);
  }

  /** Connects exactly these sources to the target. */
  set(target: number, sources: ArrayLike<number>): boolean {
    return this.route(target, Operation.absolute, sources);
  }

  /** Peers cannot change a locked target. The application still can. */
  setLocked(target: number, locked: boolean): void {
    this.router.setLocked(this.indexOf(target), locked);
  }

  isLocked(target: number): boolean {
    return this.router.locked.has(this.indexOf(target));
  }

  /** Calls `listener` after each change of a target's sources, whoever made it. */
  onChange(listener: (target: number) => unknown): void {
    this.accessor.tree.callbacks.listen(this.shape.routes, (id) => listener(this.targetOf(id)));
  }

  /** Asks `refuses` about each crosspoint that a peer would make or break. */
  veto(refuses: (target: number, source: number, connect: boolean) => boolean): void {
    this.accessor.tree.callbacks.addVeto(this.shape.routes, (id, source, connect) =>
      refuses(this.targetOf(id), source.number, connect),
    );
  }

  /** Names the function that hears of each request to a deferred matrix. */
  onRequest(handler: (target: number) => unknown): void {
    this.router.onRequest = (target) => handler(signalNumber(this.shape.targets, target));
  }

  /** The sources that a target will have once its pending request is confirmed. */
  requestedSourcesOf(target: number): number[] {
    const { router } = this;
    const index = this.indexOf(target);
    return this.list(router.pending.has(index) ? router.requested : router.connected, index);
  }

  /** Carries out a target's pending request. */
  confirm(target: number): boolean {
    return this.router.settle(this.indexOf(target), true) === Status.ok;
  }

  /** Drops a target's pending request. */
  reject(target: number): void {
    this.router.settle(this.indexOf(target), false);
  }

  private route(target: number, operation: Operation, sources: ArrayLike<number>): boolean {
    const index = this.indexOf(target);
    const status = this.router.route(index, operation, sources, sources.length, Origin.application);
    return status === Status.ok;
  }

  private list(crosspoints: Crosspoints, target: number): number[] {
    const numbers = [];
    let source = crosspoints.next(target, 0);
    for (; source !== NONE; source = crosspoints.next(target, source + 1)) {
      numbers.push(signalNumber(this.shape.sources, source));
    }
    return numbers;
  }

  private indexOf(target: number): number {
    return requireSignal(this.shape.targets, target);
  }

  private targetOf(route: number): number {
    return signalNumber(this.shape.targets, route - this.shape.routes.first);
  }
}
