import { NONE } from "../../../bytes/bit-set.ts";
import { ROOT } from "../../../device/model/model.ts";
import { Kind, type Shape } from "../../../device/model/shape.ts";
import { nextChild, numberOf } from "../../../device/state/navigation.ts";
import type { Tree } from "../../../device/state/tree.ts";
import { Field, FieldMask, Part } from "../../codec/glow/vocabulary.ts";
import { JAVASCRIPT_PEERS_VERSION } from "../../codec/s101/format.ts";
import type { ConnectionReport } from "./connections.ts";
import { asksForAll, beginQualified, writeContents } from "./elements.ts";
import type { Peer, Task } from "./peer.ts";

/** Whether a walk from a node would end at anything but further nodes. */
function hasLeaves(tree: Tree, node: Shape): boolean {
  const { shapes } = tree.model;
  for (let index = node.index + 1; index < node.end; index++) {
    const shape = shapes[index];
    if (shape.member === shape && tree.members(shape).count === 0) index = shape.end - 1;
    else if (shape.kind === Kind.template) index = shape.end - 1;
    else if (shape.kind !== Kind.node && shape.listed) return true;
  }
  return false;
}

/** Answers a GetDirectory. The reply can be of any length. */
export class Directory implements Task {
  private id = ROOT;
  private mask = 0;
  /** The last child written. */
  private cursor = NONE;
  /** The body of the matrix or template that is open, and how much of it has been written. */
  private body: Uint8Array | undefined = undefined;
  private offset = 0;
  /** Whether children go out side by side with their paths, and not inside their parent. */
  private flat = false;

  constructor(
    private readonly peer: Peer,
    private readonly connections: ConnectionReport,
  ) {}

  /** The level above the device's node. With `whole`, that node's children come along. */
  top(mask: number, whole: boolean): Task | undefined {
    const { writer, tree, interests } = this.peer;
    const { root } = tree.model;
    // Not qualified, since emberplus-connection would then not take it for a root.
    writer.begin(Field.root, Part.elements);
    writer.beginElement(Part.node, root.number);
    writeContents(this.peer, root, ROOT, mask);
    if (!whole) return void writer.endMessage();
    interests.follow(root, ROOT);
    this.id = ROOT;
    this.mask = mask;
    this.flat = false;
    this.body = undefined;
    this.cursor = NONE;
    writer.begin(Field.children, Part.children);
    return this;
  }

  /** `echoed` says that the request repeated the contents, as emberplus-connection's do. */
  element(id: number, mask: number, echoed: boolean): Task | undefined {
    const { peer } = this;
    const shape = peer.tree.model.shapeOf(id);
    this.id = id;
    this.mask = mask;
    this.body = undefined;
    peer.interests.follow(shape, id);
    if (shape.kind === Kind.node) return this.beginNode(echoed);

    const { writer } = peer;
    const onlyConnections = shape.kind === Kind.matrix && mask === FieldMask.connections;
    beginQualified(peer, peer.shared.catalog.entryOf(shape).part, id);
    if (!onlyConnections) writeContents(peer, shape, id, mask);
    if (echoed && (shape.kind === Kind.matrix || shape.kind === Kind.function)) {
      // emberplus-connection waits until it has seen a list of children.
      writer.begin(Field.children, Part.children);
      writer.end();
    }
    if (onlyConnections) return this.connections.all(shape);
    const hasBody =
      shape.kind === Kind.template || (shape.kind === Kind.matrix && asksForAll(mask));
    return hasBody ? this.beginBody(shape) : void writer.endMessage();
  }

  step(): Task | undefined {
    return this.body ? this.writeBody(this.body) : this.writeChild();
  }

  /** A node without children answers with its bare path. */
  private beginNode(echoed: boolean): Task | undefined {
    const { writer, link } = this.peer;
    this.cursor = NONE;
    // node-emberplus walks whatever stands at the top of a reply, so the parent would trap it.
    this.flat = !echoed && link.version === JAVASCRIPT_PEERS_VERSION;
    this.peer.readsNull = !this.flat;
    const isEmpty = this.nextChild() === NONE;
    if (isEmpty || !this.flat) beginQualified(this.peer, Part.node, this.id);
    if (isEmpty) return void writer.endMessage();
    if (this.flat) writer.begin(Field.root, Part.elements);
    else writer.begin(Field.children, Part.children);
    return this;
  }

  private nextChild(): number {
    const { tree } = this.peer;
    let child = nextChild(tree, this.id, this.cursor);
    while (child !== NONE && !this.shows(child)) child = nextChild(tree, this.id, child);
    return child;
  }

  private shows(id: number): boolean {
    const { tree, knowsTemplates } = this.peer;
    const shape = tree.model.shapeOf(id);
    if (shape.kind === Kind.template) return knowsTemplates || this.mask === FieldMask.sparse;
    // The bare path of an empty node would trap node-emberplus too, so it is not led there.
    return !this.flat || shape.kind !== Kind.node || hasLeaves(tree, shape);
  }

  private writeChild(): Task | undefined {
    const { peer } = this;
    const { writer, tree } = peer;
    const child = (this.cursor = this.nextChild());
    if (child === NONE) return void writer.endMessage();
    const shape = tree.model.shapeOf(child);
    if (shape.member === shape) peer.interests.meet(shape, child);
    const { part } = peer.shared.catalog.entryOf(shape);
    if (this.flat) beginQualified(peer, part, child);
    else writer.beginElement(part, numberOf(tree, child));
    writeContents(peer, shape, child, this.mask);
    // Glow gives a template no place for a command, so its listing is the time to send it whole.
    if (shape.kind === Kind.template && asksForAll(this.mask)) return this.beginBody(shape);
    writer.end();
    return this;
  }

  private beginBody(shape: Shape): Task {
    this.body = this.peer.shared.catalog.entryOf(shape).body;
    this.offset = 0;
    return this;
  }

  private writeBody(body: Uint8Array): Task | undefined {
    const { writer, tree } = this.peer;
    if (this.offset < body.length) {
      const end = Math.min(body.length, this.offset + writer.ber.room);
      writer.ber.raw(body, this.offset, end);
      this.offset = end;
      return this;
    }
    this.body = undefined;
    const shape = tree.model.shapeOf(this.id);
    if (shape.kind === Kind.matrix) return this.connections.all(shape);
    if (shape.kind === Kind.template) return void writer.endMessage();
    writer.end();
    return this;
  }
}
