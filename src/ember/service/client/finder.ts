import { nearest } from "../../../device/nearest.ts";
import { parsePath, type Segment } from "../../engine/consumer/remote-path.ts";
import type { Element, Kind } from "./element.ts";
import { EmberError, someOf } from "./error.ts";
import type { CallOptions, Session } from "./session.ts";

/** Identifiers as `studio/gain`, numbers as `1.3`, or the numbers themselves. */
export type ElementPath = string | readonly number[];

export function placeOf({ path }: Element): string {
  return path === "" ? "the root" : path;
}

export function silence(session: Session, element: Element): EmberError {
  const problem = `${session.label} gave no answer for ${placeOf(element)}`;
  return new EmberError("timedOut", `${problem}. Try again, or with a longer timeout.`);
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

async function childOf(
  session: Session,
  parent: Element,
  segment: Segment,
  options: CallOptions,
): Promise<Element | undefined> {
  if (parent.kind !== "node" && parent.kind !== "matrix") return parent.child(segment);
  if (!parent.child(segment)) {
    let isAnswered = true;
    const listing = session.list(parent, options).then((answered) => (isAnswered = answered));
    await session.until(() => parent.child(segment) !== undefined, listing);
    if (!parent.child(segment) && typeof segment === "number" && isPointedTo(parent, segment)) {
      const implied = session.mirror.ensure(parent, segment);
      implied.isImplied = true;
      if (!(await session.list(implied, options))) session.mirror.remove(implied);
    } else if (!isAnswered) {
      throw silence(session, parent);
    }
  }
  const child = parent.child(segment);
  if (child) await session.resolveTemplate(child, options.timeout);
  return child;
}

/** Goes on from a wrong step with the nearest name each time. A left-out top node is put in. */
async function guess(
  session: Session,
  from: Element,
  rest: readonly Segment[],
  options: CallOptions,
): Promise<Element | undefined> {
  let element = from;
  for (const segment of rest) {
    const exact = await childOf(session, element, segment, options);
    const names = element.children.map(({ name }) => name);
    const name = typeof segment === "string" ? nearest(segment, names) : undefined;
    const next = exact ?? element.children.find((child) => child.name === name);
    const isOnlyTop = !element.parent && element.byNumber.size === 1;
    if (!next) return isOnlyTop ? guess(session, element.children[0], rest, options) : undefined;
    element = next;
  }
  return element;
}

async function notFound(
  session: Session,
  parent: Element,
  rest: readonly Segment[],
  typed: string,
  options: CallOptions,
): Promise<EmberError> {
  const meant = await guess(session, parent, rest, options).catch(() => undefined);
  const some = someOf(parent.children.map(({ name }) => name));
  const remedy = meant
    ? `Did you mean ${meant.path}?`
    : `Under ${placeOf(parent)} there is ${some || "nothing"}.`;
  return new EmberError("notFound", `${session.label} has no ${typed}. ${remedy}`);
}

/** Lists the nodes along a path, as far as the mirror does not know them. */
export async function find(
  session: Session,
  path: ElementPath,
  kind: Kind | undefined,
  options: CallOptions,
): Promise<Element> {
  options.signal?.throwIfAborted();
  const segments = typeof path === "string" ? parsePath(path) : path;
  let element = session.mirror.root;
  for (const [level, segment] of segments.entries()) {
    const child = await childOf(session, element, segment, options);
    const typed = typeof path === "string" ? path : path.join(".");
    if (!child) throw await notFound(session, element, segments.slice(level), typed, options);
    element = child;
  }
  if (kind === undefined || element.kind === kind) return element;
  const problem = `${placeOf(element)} is a ${element.kind}`;
  throw new EmberError("wrongKind", `${problem}. Give the path of a ${kind}.`);
}
