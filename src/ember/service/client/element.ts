import type { PlainValue } from "../../../bytes/value.ts";
import { displayValue, parameterType } from "../../codec/display/display.ts";
import type { ParameterTypeName } from "../../codec/display/display.ts";
import type { FunctionContents, GlowElement, GlowMatrix } from "../../codec/glow/message.ts";
import type { GlowTemplate, MatrixContents, NodeContents } from "../../codec/glow/message.ts";
import type { ParameterContents } from "../../codec/glow/message.ts";
import type { RemoteElement } from "./remote.ts";
import { toPlain } from "./values.ts";

export type Kind = RemoteElement["kind"];
export type AnyContents = NodeContents & ParameterContents & MatrixContents & FunctionContents;

/** A linear matrix gives only its counts, which must not be able to fill the memory. */
const MAX_LINEAR_SIGNALS = 1 << 20;

function upTo(count = 0): number[] {
  return Array.from({ length: Math.min(count, MAX_LINEAR_SIGNALS) }, (_, index) => index);
}

/** One element of a mirrored tree, of any kind. */
export class Element {
  contents: AnyContents = {};
  readonly numbers: readonly number[];
  readonly byNumber = new Map<number, Element>();
  /** Of a matrix. The lists are empty unless the provider has given them. */
  readonly connections = new Map<number, readonly number[]>();
  readonly listedTargets = new Set<number>();
  readonly listedSources = new Set<number>();
  /** Of a template. */
  pattern: GlowTemplate["element"];

  /** The count of messages when it was first reported, and when last. */
  seenAt: number;
  /** Whether the provider has answered a GetDirectory on it. */
  isListed = false;
  /** Whether its children came unasked or from a template, so that none may come when asked. */
  isPrefilled = false;
  /** Whether a provider need not list it: a template gave it, or a matrix points to it. */
  isImplied = false;

  constructor(
    public kind: Kind,
    readonly parent: Element | undefined,
    readonly number: number,
    readonly bornAt: number,
  ) {
    this.numbers = parent ? [...parent.numbers, number] : [];
    this.seenAt = bornAt;
  }

  /** Itself, as users see it. */
  get remote(): RemoteElement {
    return this;
  }

  get name(): string {
    const { identifier } = this.contents;
    return identifier && !/\/|^#\d+$/.test(identifier) ? identifier : `#${this.number}`;
  }

  get path(): string {
    const { parent } = this;
    if (!parent) return "";
    return parent.parent ? `${parent.path}/${this.name}` : this.name;
  }

  get children(): Element[] {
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
    return this.listedTargets.size > 0 ? [...this.listedTargets] : upTo(this.contents.targetCount);
  }

  get sources(): number[] {
    return this.listedSources.size > 0 ? [...this.listedSources] : upTo(this.contents.sourceCount);
  }

  /** Of several with one identifier, the one that was reported last, and of those the first. */
  child(segment: string | number): Element | undefined {
    if (typeof segment === "number") return this.byNumber.get(segment);
    let found: Element | undefined;
    for (const child of this.byNumber.values()) {
      const isNewer = !found || child.seenAt > found.seenAt;
      if (child.contents.identifier === segment && isNewer) found = child;
    }
    return found;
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
    const { kind, number, contents } = this;
    if (kind === "template") return { kind, number, description: contents.description };
    return Object.keys(contents).length > 0 ? { kind, number, contents } : { kind, number };
  }

  /** With what a GetDirectory on itself adds, beside children. */
  describeFully(): GlowElement {
    const described = this.describe();
    if (described.kind === "template") return { ...described, element: this.pattern };
    if (described.kind !== "matrix") return described;
    const signals = (listed: Set<number>): GlowMatrix["targets"] =>
      listed.size > 0 ? Array.from(listed, (number) => ({ number })) : undefined;
    const connections = [...this.connections]
      .sort(([left], [right]) => left - right)
      .map(([target, sources]) =>
        sources.length ? { target, sources: [...sources] } : { target },
      );
    const targets = signals(this.listedTargets);
    return { ...described, targets, sources: signals(this.listedSources), connections };
  }
}
