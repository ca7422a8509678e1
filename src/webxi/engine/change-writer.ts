import { NONE } from "../../bytes/bit-set.ts";
import { NO_BYTES, Value } from "../../bytes/value.ts";
import { ancestorId, Kind, type RouteShape, type Shape } from "../../device/model/shape.ts";
import { signalNumber } from "../../device/model/signals.ts";
import { numberOf } from "../../device/state/navigation.ts";
import type { Tree } from "../../device/state/tree.ts";
import type { Entry } from "../codec/entry.ts";
import { NodeChange } from "../codec/format.ts";
import { Ascii, type TextWriter } from "../codec/json/text-writer.ts";
import { CHANNELS_PATH, type Plan } from "./plan/plan.ts";

const Fixed = Object.freeze({
  online: '{"Metadata":{"Online":true}}',
  offline: '{"Metadata":{"Online":false}}',
});

/** Describes an element's change as a Node message does (§9.5.7), without allocation. */
export class ChangeWriter {
  readonly value = new Value();

  constructor(
    private readonly plan: Plan,
    private readonly tree: Tree,
    private readonly text: TextWriter,
  ) {}

  /** Fills `entry`. Returns false if there is nothing to tell, or the path alone is too long. */
  describe(id: number, entry: Entry): boolean {
    const { text, tree } = this;
    const shape = tree.model.shapeOf(id);
    const exists = tree.exists(id);
    if (!exists && shape.member !== shape) return false;
    text.end = 0;
    this.writePath(shape, id);
    if (text.overflowed) return false;

    const pathEnd = text.end;
    entry.flags = exists ? this.writeChange(shape, id) : NodeChange.deleted;
    entry.text.set(text.bytes, 0, pathEnd);
    // A value that is too long goes without its JSON, which leaves the client to GET it.
    if (text.overflowed) entry.data.set(NO_BYTES, 0, 0);
    else entry.data.set(text.bytes, pathEnd, text.end);
    return true;
  }

  private writePath(shape: Shape, id: number): void {
    const { text, tree, plan } = this;
    const inChannels = plan.channels !== undefined && tree.isWithin(id, plan.channels.first);
    text.text(inChannels ? CHANNELS_PATH : plan.applicationPath);
    const top = inChannels ? plan.channels : plan.model.root;
    for (let depth = top.depth + 1; depth <= shape.depth; depth++) {
      let above = shape;
      while (above.depth > depth) above = above.parent as Shape;
      text.byte(Ascii.slash);
      this.writeName(above, ancestorId(shape, id, above));
    }
  }

  private writeName(shape: Shape, id: number): void {
    const { text, tree } = this;
    if (shape.member === shape) {
      const { bytes, start, end } = tree.members(shape).nameOf(id, this.value);
      return text.utf8(bytes, start, end);
    }
    if (shape.kind !== Kind.route) text.utf8(shape.identifier, 0, shape.identifier.length);
    if (shape.kind === Kind.route || shape.signals) text.digits(numberOf(tree, id));
  }

  private writeChange(shape: Shape, id: number): number {
    const { text, tree } = this;
    if (shape.kind === Kind.parameter) {
      text.value(this.plan.present(shape, tree.read(id, this.value)));
      return NodeChange.value;
    }
    if (shape.kind === Kind.route) {
      this.writeSources(shape, id - shape.first);
      return NodeChange.value;
    }
    const online = tree.isOnline(id);
    text.text(online ? Fixed.online : Fixed.offline);
    return NodeChange.metadata | (online && shape.member === shape ? NodeChange.created : 0);
  }

  private writeSources({ parent }: RouteShape, target: number): void {
    const { text } = this;
    const { connected } = this.tree.router(parent);
    text.byte(Ascii.openArray);
    for (let source = connected.next(target, 0); source !== NONE;) {
      text.digits(signalNumber(parent.sources, source));
      source = connected.next(target, source + 1);
      if (source !== NONE) text.byte(Ascii.comma);
    }
    text.byte(Ascii.closeArray);
  }
}
