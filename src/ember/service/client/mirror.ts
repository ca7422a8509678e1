import { NONE } from "../../../bytes/bit-set.ts";
import { Value } from "../../../bytes/value.ts";
import { toValue } from "../../codec/glow/encode.ts";
import type { GlowCommand, GlowElement, GlowMatrix } from "../../codec/glow/message.ts";
import type { GlowMessage, GlowValue } from "../../codec/glow/message.ts";
import { Disposition } from "../../codec/glow/vocabulary.ts";
import { Unpacker } from "../../engine/consumer/unpacker.ts";
import { type AnyContents, Element, fieldsOf, type Kind } from "./element.ts";
import type { RemoteChange, RemoteMatrix, RemoteParameter } from "./remote.ts";
import { fromRecord, isEqual } from "./values.ts";

type Placed = Exclude<GlowElement, GlowCommand>;

/** An element that has joined, or left, a directory that had been listed. */
export interface Turnover {
  readonly type: "appear" | "vanish";
  readonly element: Element;
}

/** Whether contents say more than a change does. Some providers put the identifier in a change. */
function isDescription(contents: AnyContents): boolean {
  const { value, identifier } = contents;
  const isNewsOnly = (name: string): boolean => ["identifier", "value", "isOnline"].includes(name);
  return (
    (identifier !== undefined && value === undefined) || !Object.keys(contents).every(isNewsOnly)
  );
}

/** Whether a report gives a known element's number to one of another name, or of another kind. */
function isAnother(known: Element, kind: Kind, contents: AnyContents = {}): boolean {
  if (!known.contents.identifier || !contents.identifier) return false;
  if (known.contents.identifier !== contents.identifier) return true;
  const count = (fields: AnyContents): number => Object.keys(fields).length;
  return kind !== known.kind && count(fieldsOf(known.kind, contents)) < count(contents);
}

/** A provider's tree, merged from whatever it has said. */
export class Mirror {
  readonly root = Object.assign(new Element("node", undefined, NONE), { isDescribed: true });
  /** How many messages have been merged. */
  clock = 0;
  /** The elements to whose directories the latest message has added. */
  readonly grown = new Set<Element>();
  /** It grows until its reader empties it. */
  readonly turnover: Turnover[] = [];
  private readonly streams = new Map<number, Set<Element>>();
  private readonly unpacker = new Unpacker();
  private changes: RemoteChange[] = [];

  /** Returns what has changed about the elements that were known before. */
  apply({ elements = [], streams = [] }: GlowMessage): RemoteChange[] {
    this.clock++;
    this.changes = [];
    this.grown.clear();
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
    const known = parent.byNumber.get(number);
    if (known) return known;
    const child = parent.supposed.get(number) ?? new Element(kind, parent, number);
    child.kind = kind;
    child.bornAt = child.seenAt = this.clock;
    parent.supposed.delete(number);
    parent.byNumber.set(number, child);
    this.grown.add(parent);
    return child;
  }

  /** Takes the word of a whole listing, asked for at `since`: what is not in it has gone. */
  conclude(listed: Element, since: number): void {
    const mayRemove = listed.isListed && !listed.isPrefilled;
    for (const child of listed.children) {
      const { identifier, value } = child.contents;
      if (child.seenAt > since) {
        if (identifier !== undefined || value === undefined) this.describe(child);
      } else if (mayRemove && !child.isImplied) {
        this.remove(child);
      }
    }
    for (const signals of [listed.listedTargets, listed.listedSources]) {
      const gone = [...signals].flatMap(([number, at]) => (at > since ? [] : number));
      if (gone.length === signals.size) continue;
      for (const number of gone) signals.delete(number);
      if (signals === listed.listedTargets) gone.forEach((it) => listed.connections.delete(it));
    }
  }

  /** Fills in what a template says, wherever the element and its children say nothing. */
  inherit(element: Element, pattern: Placed): void {
    if (pattern.kind === "template") return;
    if (element.contents.identifier === undefined) element.kind = pattern.kind;
    if (element.kind !== pattern.kind) return;
    element.contents = { ...pattern.contents, ...element.contents };
    element.parent?.forgetNames();
    element.isDescribed = true;
    if (pattern.kind === "matrix") this.mergeSignals(element, pattern);
    for (const child of pattern.children ?? []) {
      if (child.kind === "command" || child.kind === "template") continue;
      if (child.number === undefined) continue;
      const instance = this.ensure(element, child.number, child.kind);
      element.isPrefilled = instance.isImplied = true;
      this.inherit(instance, child);
    }
  }

  private remove(element: Element): void {
    element.parent?.byNumber.delete(element.number);
    element.parent?.forgetNames();
    for (const each of element.subtree()) {
      this.streams.get(each.contents.streamIdentifier ?? NONE)?.delete(each);
    }
    if (element.isDescribed) this.turnover.push({ type: "vanish", element });
  }

  private describe(element: Element): void {
    if (element.isDescribed) return;
    element.isDescribed = true;
    if (element.parent?.isListed) this.turnover.push({ type: "appear", element });
  }

  private merge(parent: Element, reported: GlowElement): void {
    if (reported.kind === "command") return;
    const element = this.place(parent, reported);
    if (!element) return;
    element.seenAt = this.clock;
    const above = element.parent ?? element;
    const contents: AnyContents = ("contents" in reported && reported.contents) || {};
    const isPushed = element.bornAt === this.clock && above.bornAt === this.clock;
    if (isPushed && above.contents.identifier && contents.identifier) {
      above.isPrefilled = true;
      this.root.isPrefilled ||= above.parent === this.root;
    }
    // What comes unasked from a part of the tree that nobody has listed is a change, however full.
    const isExpected = above.isListing || above.isListed || above.isPrefilled || element.isListing;
    if (isExpected && isDescription(contents)) this.describe(element);
    if (reported.kind === "template") {
      this.describe(element);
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
    if (known && kind !== "template" && isAnother(known, kind, reported.contents))
      this.remove(known);
    const element = this.ensure(above, number, kind);
    if (element.kind === "node" && !element.contents.identifier) element.kind = kind;
    return element;
  }

  private mergeContents(element: Element, contents: AnyContents): void {
    const { value, streamIdentifier, ...rest } = contents;
    if (rest.isOnline !== undefined) this.setOnline(element, rest.isOnline);
    if (rest.identifier && !element.contents.identifier) element.parent?.forgetNames();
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
    const note = (listed: Map<number, number>, number: number | undefined): void => {
      if (number === undefined || number !== (number | 0)) return;
      if (!listed.has(number)) this.grown.add(matrix);
      listed.set(number, this.clock);
    };
    for (const { number } of targets) note(matrix.listedTargets, number);
    for (const { number } of sources) note(matrix.listedSources, number);
  }

  private mergeMatrix(matrix: Element, reported: GlowMatrix): void {
    this.mergeSignals(matrix, reported);
    for (const { target, sources = [], disposition } of reported.connections ?? []) {
      if (target === undefined || disposition === Disposition.pending) continue;
      const before = matrix.connections.get(target);
      matrix.connections.set(target, sources);
      if (!before && !disposition) this.grown.add(matrix);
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
