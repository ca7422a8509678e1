import { NONE } from "../../../bytes/bit-set.ts";
import type { Value } from "../../../bytes/value.ts";
import { descendantId, Kind } from "../../../device/model/shape.ts";
import type { Calls } from "../../../device/state/calls.ts";
import { Origin, Status } from "../../../device/state/status.ts";
import { beginResult } from "./notifier.ts";
import type { Peer } from "./peer.ts";

/** A call of a function, while its arguments arrive. They go straight into the tree. */
export class Invocation {
  /** Undefined if the consumer wants no result. */
  id: number | undefined = undefined;
  begun = false;
  private calls: Calls | undefined = undefined;
  private call = NONE;
  private count = 0;

  constructor(private readonly peer: Peer) {}

  /** `element` may be anything, or `NONE`. The call then fails. */
  begin(element: number): void {
    const { tree, dirty } = this.peer;
    this.cancel();
    this.begun = true;
    const shape = element === NONE ? undefined : tree.model.shapeOf(element);
    if (shape?.kind !== Kind.function) return;
    const calls = tree.calls(shape);
    this.call = calls.reserve(element, dirty);
    if (this.call !== NONE) this.calls = calls;
  }

  /** Takes the next argument, which is undefined if it could not be read. */
  add(argument: Readonly<Value> | undefined): void {
    if (!this.calls) return;
    const shape = this.calls.shape.calls;
    if (!argument || this.count === shape.args.length) return this.release();
    const id = descendantId(shape, this.call, shape.args[this.count++]);
    if (this.peer.tree.write(id, argument, Origin.binding) !== Status.ok) this.release();
  }

  /** Starts the call, or writes that it has failed. */
  run(): void {
    const { calls, call, id, peer } = this;
    if (calls && this.isComplete(calls)) {
      this.calls = undefined;
      calls.run(call, id ?? 0);
      if (id === undefined) calls.release(call);
    } else {
      peer.shared.counters.badRequests++;
      if (id !== undefined) beginResult(peer, id, false);
      peer.writer.endMessage();
    }
    this.cancel();
  }

  cancel(): void {
    this.release();
    this.id = undefined;
    this.begun = false;
    this.count = 0;
  }

  /** Arguments at the end may be left out if they have a default or can be null. */
  private isComplete({ shape }: Calls): boolean {
    const { args } = shape.calls;
    for (let index = this.count; index < args.length; index++) {
      if (!args[index].hasDefault && !args[index].nullable) return false;
    }
    return true;
  }

  private release(): void {
    this.calls?.release(this.call);
    this.calls = undefined;
  }
}
