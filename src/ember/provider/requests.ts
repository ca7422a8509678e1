import { NONE } from "../../bytes/bit-set.ts";
import type { Member } from "../../bytes/enumeration.ts";
import { type Value, ValueType } from "../../bytes/value.ts";
import { ROOT } from "../../device/model/model.ts";
import { Kind, ParameterType } from "../../device/model/shape.ts";
import { elementAt } from "../../device/state/navigation.ts";
import { Origin, Status } from "../../device/state/status.ts";
import { Token } from "../ber/reader.ts";
import type { GlowReader } from "../glow/reader.ts";
import { Command, Field, FieldMask, isElement, Part } from "../glow/vocabulary.ts";
import { HeldValue } from "../held-value.ts";
import type { Directory } from "./directory.ts";
import { reportValue } from "./elements.ts";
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

/** Reads a consumer's requests and carries them out, one at a time. */
export class Requests {
  /** The rest of the reply to the request that `next` has read, if there is more to it. */
  reply: Task | undefined = undefined;
  private change: Member<typeof Change> = Change.none;
  private echo: Member<typeof Echo> = Echo.no;
  private command: number = NONE;
  private mask: number = FieldMask.default;
  /** Kept until its parameter ends. No parameter has room for one that does not fit. */
  private readonly value: HeldValue;
  private readonly invocation: Invocation;
  private readonly routing: Routing;

  constructor(
    private readonly peer: Peer,
    private readonly directory: Directory,
    private readonly streamer: Streamer,
    private readonly sendsAll: boolean,
  ) {
    this.value = new HeldValue(peer.shared.catalog.maxValueBytes);
    this.invocation = new Invocation(peer);
    this.routing = new Routing(peer);
  }

  /** Drops a request that was cut short. */
  reset(): void {
    this.change = Change.none;
    this.invocation.cancel();
  }

  /** Reads to the end of a request and acts on it. Returns false if the input ran out first. */
  next(): boolean {
    const { link } = this.peer;
    const { reader } = link;
    this.reply = undefined;
    for (;;) {
      const token = link.next();
      if (token === Token.begin) this.begin(reader.part);
      else if (token === Token.end) {
        if (this.end(reader.part)) return true;
      } else if (token === Token.value) this.take(reader, reader.value);
      else if (token === Token.more) return false;
      else if (token === Token.unreadable) this.take(reader, undefined);
      else this.reset();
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
      this.routing.begin();
    } else if (part === Part.invocation) {
      this.invocation.begin(this.element());
    }
  }

  private take({ part, field }: GlowReader, value: Value | undefined): void {
    if (field === Field.value && part === Part.parameterContents) {
      this.change = value && this.value.hold(value) ? Change.value : Change.unreadable;
    } else if (field === Field.identifier) {
      this.echo = Echo.named;
    } else if (part === Part.connection) {
      this.routing.add(field, value);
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
    if (part === Part.command) {
      this.obey();
      return true;
    }
    if (this.echo === Echo.certain) return false;
    if (part === Part.parameter && this.change !== Change.none) {
      this.set();
      return true;
    }
    if (part === Part.connection) this.routing.apply(this.element());
    return part === Part.connections;
  }

  private element(): number {
    const { path, depth } = this.peer.link.reader;
    return elementAt(this.peer.tree, path, depth);
  }

  /** Every change is answered, with the value that the parameter then has. */
  private set(): void {
    const { peer, change, value } = this;
    const { tree } = peer;
    const id = this.element();
    const shape = id === NONE ? undefined : tree.model.shapeOf(id);
    this.change = Change.none;
    if (shape?.kind !== Kind.parameter) return void peer.shared.counters.badRequests++;

    const isBit = value.type === ValueType.integer && (value.number === 0 || value.number === 1);
    if (isBit && peer.isLegacy && shape.type === ParameterType.boolean) {
      value.setBoolean(value.number === 1);
    }
    if (change === Change.value) tree.write(id, value, Origin.peer);
    else tree.refuse(Status.wrongType);
    peer.interests.follow(shape, id);
    peer.dirty.delete(id);
    reportValue(peer, shape, id);
    peer.writer.endMessage();
  }

  private obey(): void {
    const { command, invocation, mask } = this;
    const { tree, interests, shared, link } = this.peer;
    const atTop = link.reader.depth === 0;
    const id = atTop ? ROOT : this.element();
    if (command === Command.invoke) {
      if (!invocation.begun) invocation.begin(id);
      return invocation.run();
    }
    invocation.cancel();
    if (id !== NONE && command === Command.getDirectory) {
      this.reply = atTop
        ? this.directory.top(mask, this.sendsAll)
        : this.directory.element(id, mask, this.echo === Echo.certain);
    } else if (id !== NONE && command === Command.subscribe) {
      interests.subscribe(tree.model.shapeOf(id), id);
      this.streamer.resume();
    } else if (id !== NONE && command === Command.unsubscribe) {
      interests.unsubscribe(id);
    } else {
      shared.counters.badRequests++;
    }
  }
}
