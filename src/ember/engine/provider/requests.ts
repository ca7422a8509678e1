import { NONE } from "../../../bytes/bit-set.ts";
import type { Member } from "../../../bytes/enumeration.ts";
import { type Value, ValueType } from "../../../bytes/value.ts";
import { ROOT } from "../../../device/model/model.ts";
import { Kind, ParameterType } from "../../../device/model/shape.ts";
import { elementAt } from "../../../device/state/navigation.ts";
import { Origin, Status } from "../../../device/state/status.ts";
import { Token } from "../../codec/ber/reader.ts";
import type { TokenSelection } from "../../codec/glow/reader.ts";
import { Command, Field, FieldMask, isElement, Part } from "../../codec/glow/vocabulary.ts";
import { HeldValue } from "../../held-value.ts";
import type { Directory } from "./directory.ts";
import { writeReport } from "./elements.ts";
import { Invocation } from "./invocation.ts";
import type { Peer, Task } from "./peer.ts";
import { Routing } from "./routing.ts";
import type { Streamer } from "./streamer.ts";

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
