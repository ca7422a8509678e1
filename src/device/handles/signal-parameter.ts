import { NONE } from "../../bytes/bit-set.ts";
import type { MatrixShape, ParameterShape } from "../model/shape.ts";
import { signalIndex, signalNumber, type Signals } from "../model/signals.ts";
import type { Accessor } from "./accessor.ts";
import { fromValue } from "./conversion.ts";

/** The index of a signal that the application names. */
export function requireSignal(signals: Signals, number: number): number {
  const index = signalIndex(signals, number);
  if (index !== NONE) return index;
  const last = signalNumber(signals, signals.count - 1);
  const range = `${signalNumber(signals, 0)} to ${last}`;
  throw new RangeError(`The matrix has no signal ${number} there. Its numbers run from ${range}.`);
}

/** A label or parameter that each target, or each source, of a matrix has. */
export class SignalParameter<Type> {
  /** @internal */
  constructor(
    private readonly accessor: Accessor,
    private readonly shape: ParameterShape,
    private readonly signals: Signals,
  ) {}

  get(signal: number): Type {
    return this.accessor.get(this.idOf(signal)) as Type;
  }

  /** Returns false, and changes nothing, if the type or the range does not admit the value. */
  set(signal: number, value: Type): boolean {
    return this.accessor.set(this.idOf(signal), value);
  }

  onChange(listener: (signal: number, value: Type) => unknown): void {
    this.accessor.tree.callbacks.listen(this.shape, (id) =>
      listener(this.signalOf(id), this.accessor.get(id) as Type),
    );
  }

  /** Asks `refuses` about each valid write that the application did not make itself. */
  veto(refuses: (signal: number, value: Type) => boolean): void {
    this.accessor.tree.callbacks.addVeto(this.shape, (id, value) =>
      refuses(this.signalOf(id), fromValue(this.shape, value) as Type),
    );
  }

  private idOf(signal: number): number {
    return this.shape.first + requireSignal(this.signals, signal);
  }

  private signalOf(id: number): number {
    return signalNumber(this.signals, id - this.shape.first);
  }
}

/** A parameter that each crosspoint of a matrix has. */
export class ConnectionParameter<Type> {
  /** @internal */
  constructor(
    private readonly accessor: Accessor,
    private readonly shape: ParameterShape,
    private readonly matrix: MatrixShape,
  ) {}

  get(target: number, source: number): Type {
    return this.accessor.get(this.idOf(target, source)) as Type;
  }

  /** Returns false, and changes nothing, if the type or the range does not admit the value. */
  set(target: number, source: number, value: Type): boolean {
    return this.accessor.set(this.idOf(target, source), value);
  }

  onChange(listener: (target: number, source: number, value: Type) => unknown): void {
    this.accessor.tree.callbacks.listen(this.shape, (id) =>
      listener(this.targetOf(id), this.sourceOf(id), this.accessor.get(id) as Type),
    );
  }

  /** Asks `refuses` about each valid write that the application did not make itself. */
  veto(refuses: (target: number, source: number, value: Type) => boolean): void {
    this.accessor.tree.callbacks.addVeto(this.shape, (id, value) =>
      refuses(this.targetOf(id), this.sourceOf(id), fromValue(this.shape, value) as Type),
    );
  }

  private idOf(target: number, source: number): number {
    const { targets, sources } = this.matrix;
    const row = requireSignal(targets, target) * sources.count;
    return this.shape.first + row + requireSignal(sources, source);
  }

  private targetOf(id: number): number {
    const { targets, sources } = this.matrix;
    return signalNumber(targets, Math.floor((id - this.shape.first) / sources.count));
  }

  private sourceOf(id: number): number {
    const { sources } = this.matrix;
    return signalNumber(sources, (id - this.shape.first) % sources.count);
  }
}
