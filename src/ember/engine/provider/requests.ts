import { NONE } from "../../../bytes/bit-set.ts";
import type { Member } from "../../../bytes/enumeration.ts";
import { HeldValue, type Value, ValueType } from "../../../bytes/value.ts";
import { ROOT } from "../../../device/model/model.ts";
import { descendantId, Kind, ParameterType } from "../../../device/model/shape.ts";
import { signalIndex } from "../../../device/model/signals.ts";
import type { Calls } from "../../../device/state/calls.ts";
import { elementAt } from "../../../device/state/navigation.ts";
import { Operation } from "../../../device/state/router.ts";
import { Origin, Status } from "../../../device/state/values.ts";
import { Token } from "../../codec/ber/reader.ts";
import type { TokenSelection } from "../../codec/glow/reader.ts";
import { Command, Field, FieldMask, isElement, Part } from "../../codec/glow/vocabulary.ts";
import { readOid } from "../../kernels/scan.ts";
import type { Directory } from "./directory.ts";
import { writeReport } from "./elements.ts";
import { beginResult } from "./notifier.ts";
import type { Peer, Task } from "./peer.ts";
import type { Streamer } from "./streamer.ts";

/** A request for one connection, while its fields arrive. Its caller keeps the `sources`. */
class Routing {
  private target = NONE;
  /** `NONE` once the request is known to be bad. */
  private operation: number = Operation.absolute;

  begin(sources: HeldValue): void {
    this.target = NONE;
    this.operation = Operation.absolute;
    sources.end = 0;
  }

  /** Takes a field, whose value is undefined if it could not be read. */
  add(field: Field, value: Readonly<Value> | undefined, sources: HeldValue): void {
    if (!value || (field === Field.sources && !sources.hold(value))) this.operation = NONE;
    else if (field === Field.target) this.target = value.number;
    else if (field === Field.operation && this.operation !== NONE) this.operation = value.number;
  }

  /** Makes the connection, and marks it to be reported whatever comes of that. */
  apply({ tree, interests, dirty, shared }: Peer, element: number, sources: HeldValue): void {
    const { operation } = this;
    const count = readOid(sources.bytes, 0, sources.end, shared.path);
    const shape = element === NONE ? undefined : tree.model.shapeOf(element);
    const target = shape?.kind === Kind.matrix ? signalIndex(shape.targets, this.target) : NONE;
    const valid = count !== NONE && operation >= 0 && operation <= Operation.disconnect;
    if (target === NONE || !valid) shared.counters.badRequests++;
    if (target === NONE || shape?.kind !== Kind.matrix) return;

    const status = valid
      ? tree.router(shape).route(target, operation as Operation, shared.path, count, Origin.peer)
      : Status.wrongType;
    const route = shape.routes.first + target;
    interests.put(route, status !== Status.ok && status !== Status.pending);
    interests.follow(shape, element);
    dirty.add(route);
  }
}

/** A call of a function, while its arguments arrive. They go straight into the tree. */
class Invocation {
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

/** What the open parameter asks for. */
const Change = Object.freeze({ none: 0, value: 1, unreadable: 2 });

/**
 * emberplus-connection sends a command inside its cached copy of the element, old value and old
 * connections included. Acting on those would undo other people's changes. The copy gives itself
 * away by its identifier, which a request has no need of.
 */
const Echo = Object.freeze({ no: 0, named: 1, certain: 2 });

/** The tokens that a request can turn on. An identifier in any contents marks an echo. */
export const REQUEST_TOKENS: TokenSelection = Object.freeze({
  begins: Object.freeze([
    ...[Part.node, Part.parameter, Part.matrix, Part.function, Part.template],
    ...[Part.command, Part.connection, Part.invocation],
  ]),
  ends: Object.freeze([Part.parameter, Part.command, Part.connection, Part.connections]),
  values: Object.freeze([
    ...[Part.nodeContents, Part.parameterContents, Part.matrixContents, Part.functionContents],
    ...[Part.command, Part.connection, Part.invocation, Part.tuple],
  ]),
});

/** Reads a consumer's requests and carries them out, one at a time. */
export class Requests {
  private change: Member<typeof Change> = Change.none;
  private echo: Member<typeof Echo> = Echo.no;
  private command: number = NONE;
  private mask: number = FieldMask.default;
  /** A parameter's value or a connection's sources, kept until the one or the other ends. */
  private readonly value: HeldValue;
  private readonly invocation: Invocation;
  private readonly routing = new Routing();

  constructor(
    private readonly peer: Peer,
    readonly directory: Directory,
    private readonly streamer: Streamer,
  ) {
    this.value = new HeldValue(peer.shared.catalog.maxReadBytes);
    this.invocation = new Invocation(peer);
  }

  /** Drops a request that was cut short. */
  reset(): void {
    this.change = Change.none;
    this.invocation.cancel();
  }

  /**
   * Reads to the end of a request and acts on it. Returns the task that writes the rest of the
   * reply, if there is more to it, or false if the input ran out first.
   */
  next(): Task | undefined | false {
    const link = this.peer.link;
    const reader = link.reader;
    for (;;) {
      switch (link.next()) {
        case Token.begin:
          this.begin(reader.part);
          break;
        case Token.end:
          if (reader.part === Part.command) return this.obey();
          if (this.end(reader.part)) return undefined;
          break;
        case Token.value:
          this.take(reader.part, reader.field, reader.value);
          break;
        case Token.more:
          return false;
        case Token.unreadable:
          this.take(reader.part, reader.field, undefined);
          break;
        default:
          this.reset();
      }
    }
  }

  private begin(part: Part): void {
    if (isElement(part)) {
      this.change = Change.none;
      this.echo = Echo.no;
    } else if (part === Part.command) {
      this.command = NONE;
      this.mask = FieldMask.default;
      if (this.echo === Echo.named) this.echo = Echo.certain;
    } else if (part === Part.connection) {
      this.routing.begin(this.value);
    } else if (part === Part.invocation) {
      this.invocation.begin(this.element());
    }
  }

  private take(part: Part, field: Field, value: Value | undefined): void {
    if (field === Field.value && part === Part.parameterContents) {
      this.change = value && this.value.hold(value) ? Change.value : Change.unreadable;
    } else if (field === Field.identifier) {
      this.echo = Echo.named;
    } else if (part === Part.connection) {
      this.routing.add(field, value, this.value);
    } else if (part === Part.tuple) {
      this.invocation.add(value);
    } else if (part === Part.invocation && field === Field.invocationId) {
      this.invocation.id = value?.number;
    } else if (part === Part.command && value) {
      if (field === Field.number) this.command = value.number;
      else this.mask = value.number;
    }
  }

  /** Returns whether this completes a request. Connections complete with their matrix. */
  private end(part: Part): boolean {
    if (this.echo === Echo.certain) return false;
    if (part === Part.parameter && this.change !== Change.none) {
      this.set();
      return true;
    }
    if (part === Part.connection) this.routing.apply(this.peer, this.element(), this.value);
    return part === Part.connections;
  }

  private element(): number {
    const reader = this.peer.link.reader;
    return elementAt(this.peer.tree, reader.path, reader.depth);
  }

  /** Every change is answered, with the value that the parameter then has. */
  private set(): void {
    const peer = this.peer;
    const change = this.change;
    const value = this.value;
    const tree = peer.tree;
    const id = this.element();
    const shape = id === NONE ? undefined : tree.model.shapeOf(id);
    this.change = Change.none;
    if (shape?.kind !== Kind.parameter) return void peer.shared.counters.badRequests++;

    if (shape.type === ParameterType.boolean && value.type === ValueType.integer && peer.isLegacy) {
      if (value.number === 0 || value.number === 1) value.setBoolean(value.number === 1);
    }
    if (change === Change.value) tree.write(id, value, Origin.peer);
    else tree.refuse(Status.wrongType);
    peer.interests.follow(shape, id);
    peer.dirty.delete(id);
    writeReport(peer, shape, id, peer.link.reader.path, true);
  }

  private obey(): Task | undefined {
    const { command, invocation, mask } = this;
    const { tree, interests, shared, link, options } = this.peer;
    const atTop = link.reader.depth === 0;
    const id = atTop ? ROOT : this.element();
    if (command === Command.invoke) {
      if (!invocation.begun) invocation.begin(id);
      return void invocation.run();
    }
    invocation.cancel();
    if (id !== NONE && command === Command.getDirectory) {
      return atTop
        ? this.directory.top(mask, options.sendAll)
        : this.directory.element(id, mask, this.echo === Echo.certain);
    }
    if (id !== NONE && command === Command.subscribe) {
      interests.subscribe(tree.model.shapeOf(id), id);
      this.streamer.resume();
    } else if (id !== NONE && command === Command.unsubscribe) {
      interests.unsubscribe(id);
    } else {
      shared.counters.badRequests++;
    }
    return undefined;
  }
}
