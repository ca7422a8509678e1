import type { Empty } from "../definition/element.ts";
import { descendantId, type FunctionShape, type ParameterShape } from "../model/shape.ts";
import type { Calls } from "../state/calls.ts";
import type { Accessor } from "./accessor.ts";
import type { Handles } from "./handles.ts";
import { Parameter } from "./parameter.ts";

/** One call of a function. The object is used again once the call has ended. */
export class Call<Args = Empty, Result = Empty> {
  readonly args: Handles<Args>;
  readonly result: Handles<Result>;

  /** @internal */
  constructor(
    accessor: Accessor,
    private readonly calls: Calls,
    private readonly id: number,
  ) {
    const shape = calls.shape.calls;
    const handles = (parameters: readonly ParameterShape[]): object =>
      Object.fromEntries(
        parameters.map((each) => [
          each.name,
          new Parameter(accessor, descendantId(shape, id, each)),
        ]),
      );
    this.args = handles(shape.args) as Handles<Args>;
    this.result = handles(shape.result) as Handles<Result>;
  }

  /** Keeps the call open after the handler returns, until `finish` or `fail`. */
  defer(): void {
    this.calls.defer(this.id);
  }

  /** Sends the result. */
  finish(): void {
    this.calls.end(this.id, true);
  }

  /** Tells the caller that the call failed. */
  fail(): void {
    this.calls.end(this.id, false);
  }
}

/** The application's handle on a function. */
export class DeviceFunction<Args = Empty, Result = Empty> {
  /** @internal */
  constructor(
    private readonly accessor: Accessor,
    private readonly id: number,
  ) {}

  /**
   * Names the function that answers calls. A call succeeds when the handler returns and fails if it
   * throws. A handler that returns a promise keeps the call open until that settles; one that must
   * not allocate uses `defer` instead. Without a handler, every call fails.
   */
  onInvoke(handler: (call: Call<Args, Result>) => unknown): void {
    const { tree } = this.accessor;
    const shape = tree.model.shapeOf(this.id) as FunctionShape;
    const calls = tree.calls(shape);
    const first = descendantId(shape, this.id, shape.calls);
    const handles = Array.from(
      { length: shape.calls.repeat },
      (_, index) => new Call<Args, Result>(this.accessor, calls, first + index),
    );
    const follow = (call: Call<Args, Result>, outcome: Promise<unknown>): void => {
      call.defer();
      outcome.then(
        () => call.finish(),
        (error) => {
          tree.callbacks.fault(shape, error);
          call.fail();
        },
      );
    };
    calls.handle(this.id, (id) => {
      const outcome = handler(handles[id - first]);
      if (outcome instanceof Promise) follow(handles[id - first], outcome);
    });
  }
}
