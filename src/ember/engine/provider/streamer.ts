import { NONE } from "../../../bytes/bit-set.ts";
import type { Value } from "../../../bytes/value.ts";
import type { ParameterShape } from "../../../device/model/shape.ts";
import { NEVER } from "../../../ports/clock.ts";
import { formatSize, writePacked } from "../../codec/glow/stream-format.ts";
import { Field, Part } from "../../codec/glow/vocabulary.ts";
import { packOf, streamIdentifierOf } from "./elements.ts";
import type { Pack } from "./packs.ts";
import type { Peer, Task } from "./peer.ts";

/** Sends the streams to which a consumer has subscribed. A tick that finds no room is left out. */
export class Streamer implements Task {
  due = NEVER;
  /** The place in the catalog's `streams`, and the next element of that shape. */
  private index = 0;
  private offset = 0;
  private subscribed = false;

  constructor(private readonly peer: Peer) {}

  /** Call this on a subscription. The ticks stop by themselves once one finds none. */
  resume(): void {
    if (this.due === NEVER) this.due = 0;
  }

  start(now: number): Task {
    const { streamInterval } = this.peer.options;
    const late = now - this.due >= streamInterval;
    this.due = (late ? now : this.due) + streamInterval;
    this.index = this.offset = 0;
    this.subscribed = false;
    return this;
  }

  step(): Task | undefined {
    const { interests, tree, writer, shared } = this.peer;
    const { streams } = shared.catalog;
    for (; this.index < streams.length; this.index++, this.offset = 0) {
      const shape = streams[this.index];
      const id = interests.next(shape.first + this.offset, shape.first + shape.count);
      if (id === NONE) continue;
      this.offset = id - shape.first + 1;
      this.subscribed = true;
      if (tree.isOnline(id)) this.writeEntry(shape, id);
      return this;
    }
    if (!this.subscribed) this.due = NEVER;
    return void writer.endMessage();
  }

  private writeEntry(shape: ParameterShape, id: number): void {
    const { writer, tree, shared } = this.peer;
    const pack = packOf(this.peer, shape);
    if (pack && !this.carries(pack, shape)) return;
    if (writer.ber.level === 0) writer.begin(Field.root, Part.streams);
    writer.begin(Field.item, Part.streamEntry);
    writer.integer(Field.streamIdentifier, streamIdentifierOf(this.peer, shape, id));
    writer.value(Field.value, pack ? this.fill(pack) : tree.values.read(shape, id, shared.value));
    writer.end();
  }

  /** A pack goes out once a tick, with the first of its parameters that is wanted. */
  private carries({ parameters }: Pack, shape: ParameterShape): boolean {
    const { interests, tree } = this.peer;
    for (let index = 0; index < parameters.length; index++) {
      const { first } = parameters[index];
      if (interests.has(first) && tree.isOnline(first)) return first === shape.first;
    }
    return false;
  }

  private fill({ format, parameters }: Pack): Value {
    const { tree } = this.peer;
    const { value, bytes, view } = this.peer.shared;
    const size = formatSize(format);
    for (let index = 0; index < parameters.length; index++) {
      const shape = parameters[index];
      if (shape.readable && tree.isOnline(shape.first)) tree.values.read(shape, shape.first, value);
      else value.setInteger(0);
      writePacked(format, value, view, index * size);
    }
    return value.setOctets(bytes, 0, parameters.length * size);
  }
}
