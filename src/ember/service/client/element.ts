import { NONE } from "../../../bytes/bit-set.ts";
import type { PlainValue } from "../../../bytes/value.ts";
import { displayValue, parameterType } from "../../codec/display/display.ts";
import type { ParameterTypeName } from "../../codec/display/display.ts";
import { GLOW } from "../../codec/glow/glow-2-50.ts";
import type { FunctionContents, GlowElement, GlowMatrix } from "../../codec/glow/message.ts";
import type { GlowTemplate, MatrixContents, NodeContents } from "../../codec/glow/message.ts";
import type { ParameterContents } from "../../codec/glow/message.ts";
import { Part } from "../../codec/glow/vocabulary.ts";
import type { RemoteElement } from "./remote.ts";
import { toPlain } from "./values.ts";

export type Kind = RemoteElement["kind"];
export type AnyContents = NodeContents & ParameterContents & MatrixContents & FunctionContents;

/** A linear matrix gives only its counts, which must not be able to fill the memory. */
const MAX_LINEAR_SIGNALS = 1 << 20;

/** What `parsePath` would take for something else, and what a terminal shows as something else. */
const UNSPELLABLE = /\/|^#\d+$|[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/u;
const NUMBERS = /^\d+(\.\d+)*$/;

/** Those of the fields that the DTD gives to a kind of element. Peers mislabel things. */
export function fieldsOf(kind: Kind, contents: AnyContents): AnyContents {
  const { rules } = GLOW.layouts[Part[`${kind === "template" ? "function" : kind}Contents`]];
  const isOwn = ([name]: [string, unknown]): boolean => rules.some((rule) => rule.name === name);
  return Object.fromEntries(Object.entries(contents).filter(isOwn));
}

/** The targets or the sources of a matrix: those that it declares, and any others that it uses. */
function signalsOf(listed: Map<number, number>, count = 0, used: Iterable<number>): number[] {
  const length = listed.size > 0 ? 0 : Math.min(count, MAX_LINEAR_SIGNALS);
  const declared = [...listed.keys(), ...Array.from({ length }, (_, index) => index)];
  const others = [...new Set(used)].filter((it) => !listed.has(it) && it >= length);
  return [...declared, ...others.sort((left, right) => left - right)];
}

/** One element of a mirrored tree, of any kind. Its times count the provider's messages. */
export class Element {
  contents: AnyContents = {};
  readonly numbers: readonly number[];
  readonly byNumber = new Map<number, Element>();
  /** Children that a search has supposed. One is adopted when the provider speaks of it. */
  readonly supposed = new Map<number, Element>();
  /** Of a matrix. The lists say when each signal was last given, and are empty if none was. */
  readonly connections = new Map<number, readonly number[]>();
  readonly listedTargets = new Map<number, number>();
  readonly listedSources = new Map<number, number>();
  /** Of a template. */
  pattern: GlowTemplate["element"];

  /** When it was first reported, when last, and when a GetDirectory on it last ended. */
  bornAt = 0;
  seenAt = 0;
  askedAt = NONE;
  /** Whether the provider has said what it is. A change says only that it exists. */
  isDescribed = false;
  /** Whether a GetDirectory on it is under way, and whether one has been answered. */
  isListing = false;
  isListed = false;
  /** Whether something has happened that its last listing may have missed. */
  isStale = false;
  /** Whether its children came unasked or from a template, so that none may come when asked. */
  isPrefilled = false;
  /** Whether a provider need not list it: a template gave it, or a search supposed it. */
  isImplied = false;
  private byName: Map<string | undefined, Element[]> | undefined;

  constructor(
    public kind: Kind,
    readonly parent: Element | undefined,
    readonly number: number,
  ) {
    this.numbers = parent ? [...parent.numbers, number] : [];
  }

  /** Itself, as users see it. */
  get remote(): RemoteElement {
    return this;
  }

  get name(): string {
    const { identifier = "" } = this.contents;
    const isTop = this.numbers.length === 1;
    const isOdd = UNSPELLABLE.test(identifier) || (isTop && NUMBERS.test(identifier));
    const isShared = this.parent?.named(identifier).some((it) => it !== this);
    return identifier === "" || isOdd || isShared ? `#${this.number}` : identifier;
  }

  get path(): string {
    const { parent } = this;
    if (!parent) return "";
    return parent.parent ? `${parent.path}/${this.name}` : this.name;
  }

  /** A template has none, whatever a provider puts under its path. */
  get children(): Element[] {
    if (this.kind === "template") return [];
    return [...this.byNumber.values()].sort((left, right) => left.number - right.number);
  }

  get isOnline(): boolean {
    return this.contents.isOnline !== false && (this.parent?.isOnline ?? true);
  }

  get type(): ParameterTypeName {
    return parameterType(this.contents);
  }

  get value(): PlainValue | undefined {
    const { value } = this.contents;
    return value === undefined ? undefined : toPlain(value);
  }

  get display(): string {
    return displayValue(this.contents);
  }

  get targets(): number[] {
    return signalsOf(this.listedTargets, this.contents.targetCount, this.connections.keys());
  }

  get sources(): number[] {
    const used = [...this.connections.values()].flat();
    return signalsOf(this.listedSources, this.contents.sourceCount, used);
  }

  /** Whether it is in the tree now, and neither removed nor merely supposed. */
  get isPresent(): boolean {
    const { parent } = this;
    return !parent || (parent.byNumber.get(this.number) === this && parent.isPresent);
  }

  /** Whether a matrix uses a signal that it has not declared, as one that counts from 1 does. */
  get isMisdeclared(): boolean {
    const { listedTargets, listedSources, contents } = this;
    const targets = listedTargets.size || (contents.targetCount ?? 0);
    const sources = listedSources.size || (contents.sourceCount ?? 0);
    return this.targets.length > targets || this.sources.length > sources;
  }

  /** The children with this identifier. */
  named(identifier: string): readonly Element[] {
    if (!this.byName) {
      this.byName = new Map();
      for (const child of this.byNumber.values()) {
        const namesakes = this.byName.get(child.contents.identifier);
        if (namesakes) namesakes.push(child);
        else this.byName.set(child.contents.identifier, [child]);
      }
    }
    return this.byName.get(identifier) ?? [];
  }

  /** To be called when a child has been removed or has got its identifier. */
  forgetNames(): void {
    this.byName = undefined;
  }

  /** Of several with one identifier, the one that was reported last, and of those the first. */
  child(segment: string | number): Element | undefined {
    if (typeof segment === "number") return this.byNumber.get(segment);
    const [first, ...others] = this.named(segment);
    return others.reduce((best, it) => (it.seenAt > best.seenAt ? it : best), first);
  }

  /** The child with this number, or else a stand-in that can be asked for its directory. */
  suppose(number: number, kind: Kind = "node"): Element {
    const known = this.byNumber.get(number);
    if (known) return known;
    const child = this.supposed.get(number) ?? new Element(kind, this, number);
    child.isImplied = true;
    this.supposed.set(number, child);
    return child;
  }

  isWithin(top: Element): boolean {
    return this === top || (this.parent?.isWithin(top) ?? false);
  }

  /** Itself and all that lies under it, each before its children. */
  *subtree(): Generator<Element> {
    yield this;
    for (const child of this.children) yield* child.subtree();
  }

  /** As a parent's directory lists it. */
  describe(): GlowElement {
    const { kind, number } = this;
    const contents = fieldsOf(kind, this.contents);
    if (kind === "template") return { kind, number, description: contents.description };
    return Object.keys(contents).length > 0 ? { kind, number, contents } : { kind, number };
  }

  /** With what a GetDirectory on itself adds, beside children. */
  describeFully(): GlowElement {
    const described = this.describe();
    if (described.kind === "template") return { ...described, element: this.pattern };
    if (described.kind !== "matrix") return described;
    const signals = (listed: Map<number, number>): GlowMatrix["targets"] =>
      listed.size > 0 ? Array.from(listed.keys(), (number) => ({ number })) : undefined;
    const connections = [...this.connections]
      .sort(([left], [right]) => left - right)
      .map(([target, sources]) =>
        sources.length ? { target, sources: [...sources] } : { target },
      );
    const targets = signals(this.listedTargets);
    return { ...described, targets, sources: signals(this.listedSources), connections };
  }
}
