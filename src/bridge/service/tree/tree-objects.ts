import { NONE } from "../../../bytes/bit-set.ts";
import { Value } from "../../../bytes/value.ts";
import { descendantId } from "../../../device/model/shape.ts";
import { CallState } from "../../../device/state/calls.ts";
import type { Subscriber } from "../../../device/state/subscriber.ts";
import type { Tree } from "../../../device/state/tree.ts";
import { Origin, Status } from "../../../device/state/values.ts";
import { NEVER } from "../../../ports/clock.ts";
import { Group } from "../../codec/descriptors.ts";
import { DATA_HEADER, dataEnd, dataLength } from "../../codec/layout.ts";
import type { Engine } from "../../engine/engine.ts";
import type { MibEntry, MibPart } from "../../engine/mib.ts";
import { Level, type Task } from "../../engine/scheduler.ts";
import type { FunctionEntry, ParameterEntry } from "./compile.ts";
import { decodeField, encodeField, SCRATCH_BYTES } from "./conversion.ts";
import type { BoundField } from "./field.ts";

/** How long a deferred call may hold up the parser, which is within a client's patience. */
const CALL_TIMEOUT = 2000;

/** The parameters and functions of the tree that have descriptors. */
export class TreeObjects implements MibPart, Task {
  readonly level = Level.messages;
  due = NEVER;
  private readonly value = new Value();
  private readonly scratch = new Uint8Array(SCRATCH_BYTES);
  private readonly caller: Subscriber | undefined;
  /** The function, and the call of it, for which the parser is suspended. */
  private awaited: FunctionEntry | undefined = undefined;
  private call = NONE;
  private deadline = NEVER;

  constructor(
    private readonly engine: Engine,
    private readonly tree: Tree,
    hasFunctions: boolean,
  ) {
    this.caller = hasFunctions ? tree.subscribe(engine.schedule.bind(engine, this)) : undefined;
    if (this.caller) this.caller.active = false;
    engine.scheduler.add(this);
  }

  read(entry: MibEntry): void {
    const { field } = entry as ParameterEntry;
    this.add(field, field.shape.first);
  }

  write(entry: MibEntry, bytes: Uint8Array, start: number, end: number): boolean {
    const { field } = entry as ParameterEntry;
    const value = decodeField(field, bytes, start, end, this.value, this.scratch);
    return this.tree.write(field.shape.first, value, Origin.peer) === Status.ok;
  }

  execute(entry: MibEntry): boolean {
    const called = entry as FunctionEntry;
    const caller = this.caller as Subscriber;
    const calls = this.tree.calls(called.shape);
    this.call = calls.reserve(called.shape.first, caller);
    if (this.call === NONE) return false;
    if (this.passArguments(called)) calls.run(this.call, 0);
    if (calls.stateOf(this.call) !== CallState.deferred) return this.conclude(called);
    this.awaited = called;
    this.deadline = this.engine.now + CALL_TIMEOUT;
    caller.active = true;
    this.engine.parser.suspend();
    this.engine.scheduler.request(this, this.deadline);
    return true;
  }

  run(now: number): void {
    const { awaited, engine } = this;
    const caller = this.caller as Subscriber;
    if (!awaited) return;
    caller.clear();
    const pending = this.tree.calls(awaited.shape).stateOf(this.call) === CallState.deferred;
    if (pending && now < this.deadline) {
      this.due = this.deadline;
      return;
    }
    caller.active = false;
    this.awaited = undefined;
    if (!this.conclude(awaited)) engine.outbound.refuse(awaited.descriptor);
    engine.parser.resume();
  }

  /** An argument that is left out keeps its default. One that is there must be valid. */
  private passArguments({ shape, args }: FunctionEntry): boolean {
    const { parser } = this.engine;
    const { bytes } = parser;
    for (let index = 0; index < args.length; index++) {
      const field = args[index];
      const at = parser.argument(field.descriptor);
      if (at === NONE || dataLength(bytes, at) === 0) continue;
      if (dataLength(bytes, at) > field.length) return false;
      decodeField(field, bytes, at + DATA_HEADER, dataEnd(bytes, at), this.value, this.scratch);
      const id = descendantId(shape.calls, this.call, field.shape);
      if (this.tree.write(id, this.value, Origin.binding) !== Status.ok) return false;
    }
    return true;
  }

  private conclude({ shape, result }: FunctionEntry): boolean {
    const calls = this.tree.calls(shape);
    const succeeded = calls.stateOf(this.call) === CallState.succeeded;
    for (let index = 0; succeeded && index < result.length; index++) {
      this.add(result[index], descendantId(shape.calls, this.call, result[index].shape));
    }
    calls.release(this.call);
    return succeeded;
  }

  private add(field: BoundField, id: number): void {
    const { tree, value } = this;
    const { outbound } = this.engine;
    const added =
      tree.isOnline(id) && encodeField(field, tree.read(id, value), outbound, this.scratch);
    if (!added) outbound.notice(Group.noValue, field.descriptor);
  }
}
