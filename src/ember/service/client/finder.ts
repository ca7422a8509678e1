import { NONE } from "../../../bytes/bit-set.ts";
import { nearest } from "../../../device/nearest.ts";
import { parsePath, type Segment } from "../../engine/consumer/remote-path.ts";
import type { Element, Kind } from "./element.ts";
import { EmberError, remedyForSilence, someOf } from "./error.ts";
import type { CallOptions, Session } from "./session.ts";

/** Identifiers as `studio/gain`, numbers as `1.3`, or the numbers themselves. */
export type ElementPath = string | readonly number[];

export function placeOf({ path }: Element): string {
  return path === "" ? "the root" : path;
}

export function silence(session: Session, element: Element): EmberError {
  const problem = `${session.label} gave no answer for ${placeOf(element)}`;
  return new EmberError("timedOut", `${problem}. ${remedyForSilence(session.faults)}`);
}

/** Whether a matrix has its labels or parameters here, which a provider need not list. */
function isPointedTo(parent: Element, number: number): boolean {
  const wanted = [...parent.numbers, number];
  const candidates: Element[] = [];
  for (let above: Element | undefined = parent; above; above = above.parent) {
    candidates.push(...above.children.filter(({ kind }) => kind === "matrix"));
  }
  return candidates.some(({ numbers, contents: { parametersLocation: location, labels = [] } }) => {
    const parameters = typeof location === "number" ? [...numbers, location] : location;
    return [parameters, ...labels.map(({ basePath }) => basePath)].some((base) =>
      base?.slice(0, wanted.length).every((step, level) => step === wanted[level]),
    );
  });
}

/** Whether more could be learned of a child by listing its parent. */
export function isHearsay({ isDescribed, bornAt, parent }: Element): boolean {
  return !isDescribed && bornAt > (parent?.askedAt ?? NONE);
}

/** The child that the first names stand for, with how many. An identifier may hold slashes. */
function spelledBy(parent: Element, segments: readonly Segment[]): [Element, number] | undefined {
  for (let count = 1; count <= segments.length; count++) {
    const child = parent.child(segments.slice(0, count).join("/"));
    if (child) return [child, count];
  }
  const padded = parent.children.filter((it) => it.contents.identifier?.trim() === segments[0]);
  return padded.length === 1 ? [padded[0], 1] : undefined;
}

/** The way down one path. It lists the nodes along it, as far as the mirror does not know them. */
class Search {
  /** Where it has got to, which may be a node that is only supposed, and the steps that remain. */
  element: Element;
  rest: readonly Segment[];
  /** The elements that it has reached by their identifiers. */
  readonly named: Element[] = [];

  constructor(
    private readonly session: Session,
    private readonly path: ElementPath,
    private readonly kind: Kind | undefined,
    private readonly options: CallOptions,
  ) {
    this.element = session.mirror.root;
    this.rest = typeof path === "string" ? parsePath(path) : path;
  }

  /** Returns whether it has come to the end. */
  async run(): Promise<boolean> {
    this.options.signal?.throwIfAborted();
    while (this.rest.length > 0) {
      const [segment] = this.rest;
      const step = await (typeof segment === "number"
        ? this.byNumber(segment)
        : this.byName(segment));
      if (!step) return false;
      this.element = step[0];
      this.rest = this.rest.slice(step[1]);
      await this.session.resolveTemplate(this.element, this.options.timeout);
    }
    return true;
  }

  /** Says why `run` fell short. */
  async failure(): Promise<EmberError> {
    const { session, path } = this;
    let { element, rest } = this;
    while (!element.isPresent && element.parent && !isPointedTo(element.parent, element.number)) {
      [element, rest] = [element.parent, [element.number, ...rest]];
    }
    if (this.hasDirectory(element) && !element.isListed) return silence(session, element);
    const meant = await this.guess(element, rest).catch(() => undefined);
    const some = someOf(element.children.map(({ name }) => name));
    const remedy = meant
      ? `Did you mean ${meant.path}?`
      : `Under ${placeOf(element)} there is ${some || "nothing"}.`;
    const typed = typeof path === "string" ? path : path.join(".");
    return new EmberError("notFound", `${session.label} has no ${typed}. ${remedy}`);
  }

  private hasDirectory({ kind }: Element): boolean {
    return kind === "node" || kind === "matrix";
  }

  private async byName(name: string): Promise<[Element, number] | undefined> {
    const { session, element: parent } = this;
    const isKnown = (): boolean => {
      const child = parent.child(name);
      return child !== undefined && !isHearsay(child);
    };
    if (this.hasDirectory(parent) && !isKnown()) {
      await session.until(isKnown, session.list(parent, this.options));
      if (!spelledBy(parent, this.rest)) await session.directories.settle(parent);
    }
    const step = spelledBy(parent, this.rest);
    if (step) this.named.push(step[0]);
    return step;
  }

  /** A number can be asked directly, so a parent that is silent about it is not waited for. */
  private async byNumber(number: number): Promise<[Element, number] | undefined> {
    const { session, element: parent, options } = this;
    const { quiet, patience } = session.consumer.settings;
    const isLast = this.rest.length === 1;
    const isKnown = (): boolean => {
      const child = parent.child(number);
      return child !== undefined && (!isHearsay(child) || (child.isImplied && !isLast));
    };
    if (this.hasDirectory(parent) && !isKnown()) {
      const isHidden = isPointedTo(parent, number);
      await session.glance(parent, isKnown, isHidden ? quiet : patience, options);
      const isDenied = parent.isListed && !parent.isListing && !isHidden && !parent.child(number);
      if (isDenied) await session.directories.settle(parent);
      else if (!isLast) return [parent.suppose(number), 1];
      else if (!parent.child(number)?.isDescribed) await this.askDirectly(number);
    }
    const child = parent.child(number);
    return child && [child, 1];
  }

  /** Waits for the parent's listing too, since many providers ignore this on a parameter. */
  private async askDirectly(number: number): Promise<void> {
    const { session, element: parent, options } = this;
    const child = parent.suppose(number, this.kind);
    const waits = [session.list(child, options)];
    if (parent.isListing) waits.push(session.list(parent, options));
    await session.until(() => child.isDescribed || child.byNumber.size > 0, Promise.all(waits));
  }

  /** Goes on from a wrong step with the nearest name each time. A left-out top node is put in. */
  private async guess(from: Element, rest: readonly Segment[]): Promise<Element | undefined> {
    const { session } = this;
    let element = from;
    for (const segment of rest) {
      const above = element;
      if (this.hasDirectory(above) && !above.isListed) {
        const isThere = (): boolean => above.child(segment) !== undefined;
        await session.glance(above, isThere, session.consumer.settings.patience, this.options);
      }
      const names = above.children.map(({ name }) => name);
      const name = typeof segment === "string" ? nearest(segment, names) : undefined;
      const next = above.child(segment) ?? above.children.find((child) => child.name === name);
      const isOnlyTop = !above.parent && above.byNumber.size === 1;
      if (!next) return isOnlyTop ? this.guess(above.children[0], rest) : undefined;
      element = next;
    }
    return element;
  }
}

async function search(
  session: Session,
  path: ElementPath,
  kind: Kind | undefined,
  options: CallOptions,
): Promise<Search> {
  const found = new Search(session, path, kind, options);
  if (!(await found.run())) throw await found.failure();
  const { element } = found;
  if (kind === undefined || element.kind === kind) return found;
  const problem = `${placeOf(element)} is a ${element.kind}`;
  throw new EmberError("wrongKind", `${problem}. Give the path of a ${kind}.`);
}

/** The element at a path. Of siblings that share a name, it takes the one reported last. */
export async function find(
  session: Session,
  path: ElementPath,
  kind: Kind | undefined,
  options: CallOptions,
): Promise<Element> {
  return (await search(session, path, kind, options)).element;
}

function namesakesOf({ parent, contents }: Element): readonly Element[] {
  return parent?.named(contents.identifier ?? "") ?? [];
}

/** The element that a write is meant for. It rejects a path that could mean another. */
export async function findOnly(
  session: Session,
  path: ElementPath,
  kind: Kind,
  options: CallOptions,
): Promise<Element> {
  const first = await search(session, path, kind, options);
  // A namesake may be still to come, or may be left over from before a renumbering.
  const doubtful = first.named.filter(
    (it) => (it.parent?.isListing && !it.parent.isListed) || namesakesOf(it).length > 1,
  );
  if (doubtful.length === 0) return first.element;
  await Promise.all(doubtful.map(({ parent }) => session.list(parent as Element, options)));
  const { element, named } = await search(session, path, kind, options);
  const namesakes = named.map(namesakesOf).find(({ length }) => length > 1);
  if (!namesakes) return element;
  const problem = `${namesakes.length} elements are called ${namesakes[0].contents.identifier}`;
  const paths = someOf(namesakes.map((it) => it.path));
  throw new EmberError("refused", `${problem}. Say which by its number: ${paths}.`);
}
