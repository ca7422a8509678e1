import { NONE } from "../../bytes/bit-set.ts";
import type { Member } from "../../bytes/enumeration.ts";
import { descendantId, type FunctionShape } from "../model/shape.ts";
import type { Subscriber } from "./subscriber.ts";
import type { Trunk } from "./trunk.ts";

export const CallState = Object.freeze({
  free: 0,
  /** The caller is writing the arguments. */
  reserved: 1,
  running: 2,
  /** The handler has returned, and will end the call later. */
  deferred: 3,
  succeeded: 4,
  failed: 5,
});
export type CallState = Member<typeof CallState>;

/**
 * The calls of one function. A caller takes a call with `reserve`, writes its arguments as it would
 * parameters, and starts it with `run`. When the call ends its id turns dirty for that caller, who
 * reads the result and gives the call back with `release`.
 */
export class Calls {
  /** A number for each call that means something to the caller, such as an invocation id. */
  private readonly tickets: Int32Array;
  private readonly states: Uint8Array;
  private readonly callers: (Subscriber | undefined)[];
  /** Sparse, by the id of the function. */
  private readonly handlers: (((call: number) => void) | undefined)[] = [];

  constructor(
    private readonly tree: Trunk,
    readonly shape: FunctionShape,
  ) {
    const { count } = shape.calls;
    this.tickets = new Int32Array(count);
    this.states = new Uint8Array(count);
    this.callers = new Array<undefined>(count).fill(undefined);
  }

  handle(functionId: number, handler: (call: number) => void): void {
    this.handlers[functionId] = handler;
  }

  /** A free call of the function, or `NONE` if it is offline, busy or has no handler. */
  reserve(functionId: number, caller: Subscriber): number {
    if (!this.handlers[functionId] || !this.tree.isOnline(functionId)) return NONE;
    const { calls } = this.shape;
    const first = descendantId(this.shape, functionId, calls);
    for (let call = first; call < first + calls.repeat; call++) {
      if (this.stateOf(call) !== CallState.free) continue;
      this.setState(call, CallState.reserved);
      this.callers[call - calls.first] = caller;
      this.tree.values.reset(calls, call);
      return call;
    }
    return NONE;
  }

  run(call: number, ticket: number): void {
    this.tickets[call - this.shape.calls.first] = ticket;
    this.setState(call, CallState.running);
    try {
      this.handlers[this.tree.parentOf(call)]?.(call);
      if (this.stateOf(call) === CallState.running) this.end(call, true);
    } catch (error) {
      this.tree.callbacks.fault(this.shape, error);
      this.end(call, false);
    }
  }

  stateOf(call: number): CallState {
    return this.states[call - this.shape.calls.first] as CallState;
  }

  ticketOf(call: number): number {
    return this.tickets[call - this.shape.calls.first];
  }

  defer(call: number): void {
    if (this.stateOf(call) === CallState.running) this.setState(call, CallState.deferred);
  }

  end(call: number, succeeded: boolean): void {
    if (!this.isUnderWay(call)) return;
    const caller = this.callers[call - this.shape.calls.first];
    if (caller) this.setState(call, succeeded ? CallState.succeeded : CallState.failed);
    else this.setState(call, CallState.free);
    caller?.mark(call);
  }

  /** Gives a call back. One that is under way stays the application's until it ends. */
  release(call: number): void {
    const index = call - this.shape.calls.first;
    this.callers[index]?.delete(call);
    this.callers[index] = undefined;
    if (!this.isUnderWay(call)) this.setState(call, CallState.free);
  }

  releaseAll(caller: Subscriber): void {
    for (let index = 0; index < this.callers.length; index++) {
      if (this.callers[index] === caller) this.release(this.shape.calls.first + index);
    }
  }

  private isUnderWay(call: number): boolean {
    return this.stateOf(call) === CallState.running || this.stateOf(call) === CallState.deferred;
  }

  private setState(call: number, state: CallState): void {
    this.states[call - this.shape.calls.first] = state;
  }
}
