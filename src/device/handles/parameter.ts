import type { Value } from "../../bytes/value.ts";
import { Origin, Status } from "../state/values.ts";
import type { Accessor } from "./accessor.ts";
import { fromValue } from "./conversion.ts";

/**
 * The application's handle on a parameter. Nothing here allocates, except where it hands over a
 * string, octets or a bigint; `read` and `write` avoid even that.
 */
export class Parameter<Type> {
  /** @internal */
  constructor(
    private readonly accessor: Accessor,
    private readonly id: number,
  ) {}

  get(): Type {
    return this.accessor.get(this.id) as Type;
  }

  /** Returns false, and changes nothing, if the type or the range does not admit the value. */
  set(value: Type): boolean {
    return this.accessor.set(this.id, value);
  }

  /** Like `get`, into a reusable record. */
  read(into: Value): Value {
    return this.accessor.tree.read(this.id, into);
  }

  /** Like `set`, from a reusable record. */
  write(value: Readonly<Value>): boolean {
    return this.accessor.tree.write(this.id, value, Origin.application) === Status.ok;
  }

  /** Calls `listener` after each change, whoever made it. */
  onChange(listener: (value: Type) => unknown): void {
    this.accessor.tree.callbacks.listen(this.accessor.shapeOf(this.id), (id) =>
      id === this.id ? listener(this.get()) : undefined,
    );
  }

  /** Asks `refuses` about each valid write that the application did not make itself. */
  veto(refuses: (value: Type) => boolean): void {
    const shape = this.accessor.shapeOf(this.id);
    this.accessor.tree.callbacks.addVeto(
      shape,
      (id, value) => id === this.id && refuses(fromValue(shape, value) as Type),
    );
  }
}
