import { NONE } from "../../../bytes/bit-set.ts";
import { Value } from "../../../bytes/value.ts";
import { toValue } from "../../codec/glow/encode.ts";
import type { GlowCommand, GlowElement, GlowMatrix } from "../../codec/glow/message.ts";
import type { GlowMessage, GlowValue } from "../../codec/glow/message.ts";
import { Disposition } from "../../codec/glow/vocabulary.ts";
import { Unpacker } from "../../engine/consumer/unpacker.ts";
import { type AnyContents, Element, type Kind } from "./element.ts";
import type { RemoteChange, RemoteMatrix, RemoteParameter } from "./remote.ts";
import { fromRecord, isEqual } from "./values.ts";

type Placed = Exclude<GlowElement, GlowCommand>;

/** A provider's tree, merged from whatever it has said. */
export class Mirror {
  readonly root = new Element("node", undefined, NONE, 0);
  /** How many messages have been merged. */
  clock = 0;
  /** The elements that the latest message has brought. */
  newcomers: Element[] = [];
  private readonly streams = new Map<number, Set<Element>>();
  private readonly unpacker = new Unpacker();
  private changes: RemoteChange[] = [];

  /** Returns what has changed about the elements that were known before. */
  apply({ elements = [], streams = [] }: GlowMessage): RemoteChange[] {
    this.clock++;
    this.changes = [];
    this.newcomers = [];
    for (const element of elements) this.merge(this.root, element);
    for (const { streamIdentifier = NONE, value } of streams) {
      if (value !== undefined) this.applyStream(streamIdentifier, value);
    }
    return this.changes;
  }

  at(numbers: readonly number[]): Element | undefined {
    return numbers.reduce<Element | undefined>((above, number) => above?.child(number), this.root);
  }

  /** The child with this number, made if need be. */
  ensure(parent: Element, number: number, kind: Kind = "node"): Element {
    const child = parent.byNumber.get(number) ?? new Element(kind, parent, number, this.clock);
    parent.byNumber.set(number, child);
    return child;
  }

  remove(element: Element): void {
    element.parent?.byNumber.delete(element.number);
    for (const each of element.subtree()) {
      this.streams.get(each.contents.streamIdentifier ?? NONE)?.delete(each);
    }
  }

  /** Fills in what a template says, wherever the element and its children say nothing. */
  inherit(element: Element, pattern: Placed): void {
    if (pattern.kind === "template") return;
    if (element.contents.identifier === undefined) element.kind = pattern.kind;
    if (element.kind !== pattern.kind) return;
    element.contents = { ...pattern.contents, ...element.contents };
    if (pattern.kind === "matrix") this.mergeSignals(element, pattern);
    for (const child of pattern.children ?? []) {
      if (child.kind === "command" || child.kind === "template") continue;
      if (child.number === undefined) continue;
      const instance = this.ensure(element, child.number, child.kind);
      element.isPrefilled = instance.isImplied = true;
      this.inherit(instance, child);
    }
  }

  private merge(parent: Element, reported: GlowElement): void {
    if (reported.kind === "command") return;
    const element = this.place(parent, reported);
    if (!element) return;
    element.seenAt = this.clock;
    if (element.bornAt === this.clock) {
      this.newcomers.push(element);
      const { parent: above } = element;
      if (above?.bornAt === this.clock && above.contents.identifier) {
        above.isPrefilled = true;
        this.root.isPrefilled ||= above.parent === this.root;
      }
    }
    if (reported.kind === "template") {
      element.pattern = reported.element ?? element.pattern;
      if (reported.description !== undefined) element.contents.description = reported.description;
      return;
    }
    if (reported.contents) this.mergeContents(element, reported.contents);
    if (reported.kind === "matrix") this.mergeMatrix(element, reported);
    for (const child of reported.children ?? []) this.merge(element, child);
  }

  /** Peers mislabel things, so the path decides which element is meant, and its kind does not. */
  private place(parent: Element, reported: Placed): Element | undefined {
    const { path, kind } = reported;
    const number = path ? path.at(-1) : reported.number;
    if (number === undefined) return path && this.root;
    const above =
      path?.slice(0, -1).reduce((it, step) => this.ensure(it, step), this.root) ?? parent;
    const known = above.byNumber.get(number);
    const before = known?.contents.identifier;
    const identifier = kind === "template" ? undefined : reported.contents?.identifier;
    if (known && before && identifier && before !== identifier) this.remove(known);
    const element = this.ensure(above, number, kind);
    if (element.kind === "node" && !element.contents.identifier) element.kind = kind;
    return element;
  }

  private mergeContents(element: Element, contents: AnyContents): void {
    const { value, streamIdentifier, ...rest } = contents;
    if (rest.isOnline !== undefined) this.setOnline(element, rest.isOnline);
    Object.assign(element.contents, rest);
    if (streamIdentifier !== undefined) {
      this.streams.get(element.contents.streamIdentifier ?? NONE)?.delete(element);
      element.contents.streamIdentifier = streamIdentifier;
      const members = this.streams.get(streamIdentifier) ?? new Set();
      this.streams.set(streamIdentifier, members.add(element));
    }
    if (value === undefined) return;
    this.setValue(element, value);
    // A value implies that all above it is online. A first listing may hold stale ones, though.
    if (contents.identifier !== undefined || element.bornAt === this.clock) return;
    for (let above = element.parent; above; above = above.parent) {
      if (above.contents.isOnline === false) this.setOnline(above, true);
    }
  }

  private mergeSignals(matrix: Element, { targets = [], sources = [] }: GlowMatrix): void {
    for (const { number } of targets) if (number !== undefined) matrix.listedTargets.add(number);
    for (const { number } of sources) if (number !== undefined) matrix.listedSources.add(number);
  }

  private mergeMatrix(matrix: Element, reported: GlowMatrix): void {
    this.mergeSignals(matrix, reported);
    for (const { target, sources = [], disposition } of reported.connections ?? []) {
      if (target === undefined || disposition === Disposition.pending) continue;
      const before = matrix.connections.get(target);
      matrix.connections.set(target, sources);
      if ((before ?? []).join() === sources.join() || !(before ?? matrix.isListed)) continue;
      this.changes.push({ type: "connection", element: matrix.remote as RemoteMatrix, target });
    }
  }

  private applyStream(identifier: number, value: GlowValue): void {
    const entry = toValue(value, new Value());
    for (const element of this.streams.get(identifier) ?? []) {
      const { format = NONE, offset = 0 } = element.contents.streamDescriptor ?? {};
      const unpacked = this.unpacker.valueIn(entry, format, offset);
      if (!unpacked) continue;
      element.seenAt = this.clock;
      this.setValue(element, fromRecord(unpacked));
    }
  }

  private setValue(element: Element, value: GlowValue): void {
    const isChange = element.bornAt < this.clock && !isEqual(element.contents.value, value);
    element.contents.value = value;
    if (isChange) this.changes.push({ type: "value", element: element.remote as RemoteParameter });
  }

  private setOnline(element: Element, isOnline: boolean): void {
    const isChange =
      element.bornAt < this.clock && (element.contents.isOnline ?? true) !== isOnline;
    element.contents.isOnline = isOnline;
    if (isChange) this.changes.push({ type: "online", element: element.remote });
  }
}
